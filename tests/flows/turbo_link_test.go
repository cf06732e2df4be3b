package flows_test

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
	"github.com/softflow-fec/softflow/phy/turbo"
	"github.com/softflow-fec/softflow/runtime"
)

// A turboLink has frames of 1784 bits, and the Eb/N0 at which about one in 100 is lost.
type turboLink struct {
	inverseRate int
	ebn0        float64
}

var turboLinks = []turboLink{{2, 1.12}, {3, 0.52}, {4, 0.28}, {6, 0}}

const turboBits, turboBytes = 1784, 1784 / 8

func (l turboLink) rate() string    { return fmt.Sprint("rate=1/", l.inverseRate) }
func (l turboLink) markerBits() int { return 32 * l.inverseRate }
func (l turboLink) codeBits() int   { return (turboBits + 4) * l.inverseRate }
func (l turboLink) period() int     { return l.markerBits() + l.codeBits() }

func (l turboLink) sigma() float64 {
	return math.Sqrt(float64(l.codeBits()) / turboBits / 2 / math.Pow(10, l.ebn0/10))
}

// send returns random frames, and their signal of amplitude 1.
func (l turboLink) send(tb testing.TB, count int) (frames []byte, signal []float64) {
	frames = make([]byte, count*turboBytes)
	_, _ = rand.NewChaCha8([32]byte{byte(l.inverseRate)}).Read(frames)
	bits, _, _ := piped(tb, "ccsds-turbo-send", frames, l.rate())
	for _, bit := range bits {
		signal = append(signal, 1-2*float64(bit))
	}
	return frames, signal
}

func (l turboLink) withNoise(signal []float64) []float64 {
	rng, values := rand.New(rand.NewPCG(1, uint64(l.inverseRate))), slices.Clone(signal)
	for i := range values {
		values[i] += l.sigma() * rng.NormFloat64()
	}
	return values
}

func asF32(values []float64, gain float64) (f32 []byte) {
	for _, v := range values {
		f32 = binary.LittleEndian.AppendUint32(f32, math.Float32bits(float32(gain*v)))
	}
	return f32
}

func TestTurboSenderFollowsTheStandardsOrder(t *testing.T) {
	message := testkit.RandomBits(1, turboBits)
	for _, l := range turboLinks {
		code := testkit.Must(turbo.New(turboBits, turbo.Config{Code: "ccsds", Rate: l.rate()[len("rate="):]}))
		codeword := make([]byte, l.codeBits())
		testkit.Must(0, code.Encode(codeword, message))
		framing.Randomise(codeword)
		want := slices.Concat(testkit.Must(framing.ParseMarker(fmt.Sprint("turbo-1/", l.inverseRate))), codeword)
		if got, _, _ := piped(t, "ccsds-turbo-send", slices.Repeat(message, 2), l.rate(), "in_format=bits"); !bytes.Equal(got, slices.Repeat(want, 2)) {
			t.Errorf("%s: the stream is not markers and randomised codewords", l.rate())
		}
	}
}

func TestTurboReceiverTakesAnyRotation(t *testing.T) {
	frames, _ := turboLinks[0].send(t, 3)
	s8, _, _ := piped(t, "ccsds-turbo-send", frames, "rate=0.5", "randomised=long", "out_format=s8")
	for name, distort := range distortions {
		if got, log, _ := piped(t, "ccsds-turbo-receive", distort(s8), "rate=0.5", "randomised=long"); !bytes.Equal(got, frames) {
			t.Errorf("%s: %d bytes came out, which are not the frames\n%s", name, len(got), log)
		}
	}
}

// knownFrames decodes frames that have been cut out for it, as ccsds-turbo-receive does.
const knownFrames = `
version: 1
vars: {rate: 1/3}
blocks:
  read:        {type: read_llrs, format: f32}
  derandomise: {type: derandomiser}
  scale:       {type: threshold_scaler, rate: $rate}
  split:       {type: turbo_split, code: ccsds, length: 1784, rate: $rate}
  decode:      {type: turbo_decoder, iterations: 10, algorithm: map, early_stop: on, final_iteration: last}
  write:       {type: write, format: packed}
edges:
  - read -> derandomise -> scale -> split
  - split.first -> decode.first
  - split.second -> decode.second
  - decode.bits -> write
`

func decodeKnownFrames(t *testing.T, l turboLink, flow string, codewords []byte) []byte {
	parts := string(testkit.Must(os.ReadFile("../../flows/parts/turbo_decoder.yaml")))
	parts = "parts:\n  turbo_decoder:\n    " + strings.ReplaceAll(strings.TrimPrefix(parts, "version: 1\n"), "\n", "\n    ")
	out, _, _ := piped(t, flow+parts, codewords, l.rate())
	return out
}

func TestTurboReceiverLosesNoFrame(t *testing.T) {
	for _, l := range turboLinks {
		checkTurboPass(t, l, 2)
	}
}

func TestTurboReceiverLosesNoFrameOfALongPass(t *testing.T) {
	testkit.Long(t)
	for _, l := range turboLinks {
		t.Run(l.rate(), func(t *testing.T) { checkTurboPass(t, l, 100) })
	}
}

// checkTurboPass sends rounds of 12 frames, each with noise before it, a slip, a change of phase
// and a fade, all at random places. It holds the receiver to a decoder that is told where each
// frame begins, and the phase there.
func checkTurboPass(t *testing.T, l turboLink, rounds int) {
	const perRound = 12
	frames, signal := l.send(t, rounds*perRound)
	rng, period := rand.New(rand.NewPCG(2, 2)), l.period()
	var air []float64
	var starts, turns []int
	for round := range slices.Chunk(signal, perRound*period) {
		air = append(air, make([]float64, rng.IntN(2*period))...)
		slipAt, slip := 2*period+rng.IntN(period), []int{-1, 1, -2, 2, 37, -500}[rng.IntN(6)]
		fadeAt := 7*period + rng.IntN(period)
		clear(round[fadeAt : fadeAt+[]int{period / 20, period, 2 * period}[rng.IntN(3)]])
		for i := range perRound {
			if starts = append(starts, len(air)+i*period+l.markerBits()); i*period > slipAt {
				starts[len(starts)-1] += slip
			}
		}
		turns = append(turns, (len(air)+5*period+rng.IntN(period))&^1)
		air = slices.Concat(air, round[:slipAt], round[slipAt-slip:])
	}
	air = l.withNoise(append(air, 0, 0))
	received := slices.Clone(air)
	turnsBefore := func(i int) int { n, _ := slices.BinarySearch(turns, i+1); return n }
	turn := func(values []float64, i, times int) {
		for range times % 4 {
			values[i], values[i+1] = -values[i+1], values[i]
		}
	}
	for i := 0; i+1 < len(received); i += 2 {
		turn(received, i, turnsBefore(i))
	}
	var codewords []float64
	for _, start := range starts {
		told := slices.Clone(received[start&^1:][:l.codeBits()+2])
		for i := 0; i+1 < len(told); i += 2 {
			turn(told, i, 3*turnsBefore(start))
		}
		codewords = append(codewords, told[start&1:][:l.codeBits()]...)
	}

	const gain = -0.0123
	known := decodeKnownFrames(t, l, knownFrames, asF32(codewords, -gain))
	lines := filepath.Join(t.TempDir(), "frames.csv")
	got, _, result := piped(t, "ccsds-turbo-receive", asF32(received, gain), l.rate(), "in_format=f32", "attributes="+lines)
	decodable, right := 0, 0
	for i, frame := range slices.Collect(slices.Chunk(frames, turboBytes)) {
		if bytes.Equal(frame, known[i*turboBytes:][:turboBytes]) {
			if decodable++; !bytes.Contains(got, frame) {
				t.Errorf("%s: frame %d is lost", l.rate(), i)
			}
		}
	}
	failed, wrongButPassed, rightButFailed, next := column(t, lines, "failed"), 0, 0, 0
	for i, frame := range slices.Collect(slices.Chunk(got, turboBytes)) {
		switch at := bytes.Index(frames, frame); {
		case at < 0:
			wrongButPassed += 1 - failed[i]
		case at < next:
			t.Errorf("%s: frame %d is repeated or out of order", l.rate(), at/turboBytes)
		default:
			right, rightButFailed, next = right+1, rightButFailed+failed[i], at+1
		}
	}
	t.Logf("%s: of %d frames, %d decode at their known places and %d in the receiver; it marks %d right ones as failed, and passes %d of %d wrong ones",
		l.rate(), len(starts), decodable, right, rightButFailed, wrongButPassed, len(failed)-right)
	// The slip, the turn and the fade spoil about four frames of a round.
	if decodable < len(starts)/2 || right == len(failed) || wrongButPassed+rightButFailed > len(starts)/100 {
		t.Errorf("%s: too few frames decode, none fails, or too many are marked wrongly", l.rate())
	}
	for _, g := range result.Gauges {
		if want := len(failed) - right - wrongButPassed + rightButFailed; g.Name == "failed_total" && int(g.Value) != want {
			t.Errorf("%s: failed_total is %v, want %d", l.rate(), g.Value, want)
		}
	}
}

func column(t *testing.T, path, name string) (values []int) {
	t.Helper()
	rows := testkit.Must(csv.NewReader(bytes.NewReader(testkit.Must(os.ReadFile(path)))).ReadAll())
	for _, row := range rows[1:] {
		values = append(values, testkit.Must(strconv.Atoi(row[slices.Index(rows[0], name)])))
	}
	return values
}

// It also shows that each link's Eb/N0 gives about one frame error in 100.
func TestThresholdScalerCostsNextToNothing(t *testing.T) {
	testkit.Long(t)
	for _, l := range turboLinks {
		t.Run(l.rate(), func(t *testing.T) { checkScaler(t, l) })
	}
}

func checkScaler(t *testing.T, l turboLink) {
	const count = 3000
	frames, signal := l.send(t, count)
	var codewords []float64
	for marked := range slices.Chunk(l.withNoise(signal), l.period()) {
		codewords = append(codewords, marked[l.markerBits():]...)
	}
	llrs := asF32(codewords, 2/(l.sigma()*l.sigma()))
	errorsOf := func(flow string) (errors float64) {
		got := decodeKnownFrames(t, l, flow, llrs)
		for at := 0; at < len(frames); at += turboBytes {
			if !bytes.Equal(got[at:][:turboBytes], frames[at:][:turboBytes]) {
				errors++
			}
		}
		return errors
	}
	exact, scaled := errorsOf(strings.Replace(knownFrames, "threshold_scaler, rate: $rate", "snr_estimator, enabled: off", 1)), errorsOf(knownFrames)
	t.Logf("at %v dB: %v frame errors with true LLRs, and %v with the scaler", l.ebn0, exact, scaled)
	if exact < count/200 || exact > count/50 || scaled > exact+2*math.Sqrt(exact) {
		t.Error("the frame error rate is not about 1e-2, or the scaler raises it")
	}
}

func TestTurboReceiverSaysWhyNothingCameOut(t *testing.T) {
	frames, _ := turboLinks[0].send(t, 3)
	s8, _, _ := piped(t, "ccsds-turbo-send", frames, "out_format=s8")
	for wrong, hint := range map[string]string{"rate=1/2": "found no marker", "randomised=long": "no frame has passed", "k=3568": "no frame has passed"} {
		got, log, _ := piped(t, "ccsds-turbo-receive", s8, "failed=drop", wrong)
		if len(got) > 0 || !strings.Contains(log, hint) || !strings.Contains(log, "flowrun identify") {
			t.Errorf("%s gave %d bytes and the log\n%s", wrong, len(got), log)
		}
	}
	for wrong, hint := range map[string]string{"rate=1/5": "1/2, 1/3, 1/4 and 1/6", "k=1000": "1784, 3568"} {
		_, err := flowtest.Compile("ccsds-turbo-receive", wrong)
		testkit.Refused(t, err, hint)
	}
}

func BenchmarkTurboReceive(b *testing.B) {
	const count = 320
	l := turboLink{3, 1}
	_, signal := l.send(b, count)
	f32 := asF32(l.withNoise(signal), 1)
	for _, algorithm := range []string{"map", "max-log"} {
		b.Run(algorithm, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "pass.f32")
			testkit.Must(0, os.WriteFile(path, f32, 0o600))
			for b.Loop() {
				flowtest.Run(b, "ccsds-turbo-receive", runtime.Options{Stdout: io.Discard}, "in="+path, "algorithm="+algorithm)
			}
			b.ReportMetric(float64(b.N*count*turboBits)/1e6/b.Elapsed().Seconds(), "Mb/s")
		})
	}
}
