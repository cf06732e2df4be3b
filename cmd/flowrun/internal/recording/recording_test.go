package recording_test

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/cmd/flowrun/internal/recording"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/identify"
	"github.com/softflow-fec/softflow/runtime"
)

func identified(tb testing.TB, place string, vars ...string) recording.Result {
	tb.Helper()
	r := recording.Recording{Place: place, Vars: flowtest.Vars(vars...), Registry: blocks.Registry()}
	testkit.Must(0, r.Check())
	return testkit.Must(r.Identify(tb.Context()))
}

func piped(tb testing.TB, flow string, in []byte, vars ...string) []byte {
	tb.Helper()
	var out bytes.Buffer
	flowtest.Run(tb, flow, runtime.Options{Stdin: bytes.NewReader(in), Stdout: &out}, vars...)
	return out.Bytes()
}

// decoded runs the last line that identify prints.
func decoded(tb testing.TB, result recording.Result) []byte {
	tb.Helper()
	table := strings.Split(strings.TrimSpace(result.Format("table")), "\n")
	words := strings.Fields(table[len(table)-1])
	if len(words) < 4 || words[0] != "flowrun" || words[1] != "run" {
		tb.Fatalf("there is no command:\n%s", result.Format("table"))
	}
	return piped(tb, words[2], nil, words[3:]...)
}

func saved(tb testing.TB, name string, data []byte) string {
	path := filepath.Join(tb.TempDir(), name)
	testkit.Must(0, os.WriteFile(path, data, 0o600))
	return path
}

func TestRealDownlinks(t *testing.T) {
	for name, size := range map[string]int{"by701.f32": 114, "meteormn22_72k.hard": 892, "meteormn22soft8bit.s": 892, "snpp_synchronized_cadus.dat": 892} {
		t.Run(name, func(t *testing.T) {
			path := testkit.Vector(t, "downlinks/"+name)
			got, want := decoded(t, identified(t, path)), testkit.Must(os.ReadFile(strings.TrimSuffix(path, filepath.Ext(path))+".frames"))
			for i, frame := range slices.Collect(slices.Chunk(want, size)) {
				// That known frame is a false one: its header has neither the satellite's number nor the count.
				if !bytes.Contains(got, frame) && (name != "meteormn22soft8bit.s" || i != 17) {
					t.Errorf("frame %d is not among the %d that came out", i, len(got)/size)
				}
			}
		})
	}
}

// A link is a sender's settings, and the Es/N0 at which it loses no frame.
type link struct {
	flow  string
	vars  []string
	bytes int // of a frame that is sent
	esN0  float64
	// ownMarker says that the marker is not that of CCSDS, so that nothing tells its polarity.
	ownMarker bool
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func randomLink(rng *rand.Rand) link {
	l := link{flow: "ccsds-send", vars: []string{"randomised=" + pick(rng, "on", "off", "long")}}
	add := func(format string, args ...any) {
		l.vars = append(l.vars, strings.Fields(fmt.Sprintf(format, args...))...)
	}
	if rng.IntN(4) == 0 {
		k, inverseRate := pick(rng, 1784, 3568, 7136, 8920), pick(rng, 2, 3, 4, 6)
		add("k=%d rate=1/%d", k, inverseRate)
		l.flow, l.bytes, l.esN0 = "ccsds-turbo-send", k/8, 10*math.Log10((math.Exp2(2/float64(inverseRate))-1)/2)+2
		return l
	}
	inner := pick(rng, "code=none", "code=ccsds", "code=171,133", "puncture=2/3", "puncture=3/4", "puncture=5/6", "puncture=7/8", "code=133,171 puncture=3/4")
	if l.esN0 = 7; inner == "code=none" {
		l.esN0 = 12
	}
	add("%s differential=%s", inner, pick(rng, "on", "off"))
	if l.ownMarker = rng.IntN(4) == 0; l.ownMarker {
		add("marker=%s", fmt.Sprintf("%016X", rng.Uint64())[:pick(rng, 6, 8, 12, 16)])
	}
	l.bytes = 40 + rng.IntN(2000)
	checkBytes := 0
	if rs := pick(rng, "none", "ccsds", "ccsds-239"); rs != "none" {
		depth, n := 1+rng.IntN(8), pick(rng, 255, 80+rng.IntN(175))
		checkBytes = depth * map[string]int{"ccsds": 32, "ccsds-239": 16}[rs]
		l.bytes, l.esN0 = depth*n-checkBytes, l.esN0-2
		add("rs=%s depth=%d basis=%s", rs, depth, pick(rng, "dual", "conventional"))
	}
	add("frame_bytes=%d", l.bytes+checkBytes)
	return l
}

// frames returns random ones that count up where those of TM do. Without that, or fill, nothing
// would tell one randomiser from another.
func (l link) frames(rng *rand.Rand, count int) []byte {
	frames := make([]byte, count*l.bytes)
	for i := range frames {
		if frames[i] = byte(rng.Uint32()); i%l.bytes == 2 {
			frames[i] = byte(i / l.bytes)
		}
	}
	return frames
}

// receive returns the soft values of some frames, of amplitude 1, between stretches of noise.
func (l link) receive(tb testing.TB, rng *rand.Rand, frames []byte, before, after int) []float64 {
	signal := piped(tb, l.flow, frames, append(slices.Clone(l.vars), "out_format=bits")...)
	values, sigma := make([]float64, before+len(signal)+after), math.Pow(10, -l.esN0/20)/math.Sqrt2
	for i := range values {
		if values[i] = sigma * rng.NormFloat64(); i >= before && i < before+len(signal) {
			values[i] += 1 - 2*float64(signal[i-before])
		}
	}
	return values
}

func clipped(v, limit float64) float64 { return math.Round(min(max(v, -limit), limit)) }

var formats = map[string]func(out []byte, v float64) []byte{
	"s8": func(out []byte, v float64) []byte { return append(out, byte(int8(clipped(30*v, 127)))) },
	"u8": func(out []byte, v float64) []byte { return append(out, byte(128-clipped(30*v+0.5, 127))) },
	"s16": func(out []byte, v float64) []byte {
		return binary.LittleEndian.AppendUint16(out, uint16(int16(clipped(3000*v, 32767))))
	},
	"f32": func(out []byte, v float64) []byte {
		return binary.LittleEndian.AppendUint32(out, math.Float32bits(float32(v/100)))
	},
	"levels": func(out []byte, v float64) []byte { return append(out, byte(min(max(8-4*v, 0), 15))) },
}

func encoded(format string, values []float64) (out []byte) {
	for _, v := range values {
		out = formats[format](out, v)
	}
	return out
}

func TestRandomLinks(t *testing.T) {
	for seed := range 12 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkRandomLink(t, uint64(seed)) })
	}
}

func TestManyRandomLinks(t *testing.T) {
	testkit.Long(t)
	for seed := 12; seed < 300; seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkRandomLink(t, uint64(seed)) })
	}
}

func checkRandomLink(t *testing.T, seed uint64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	l, format := randomLink(rng), pick(rng, "s8", "u8", "s16", "f32", "levels")
	frames := l.frames(rng, 20)
	values := l.receive(t, rng, frames, 2*rng.IntN(20000), 2*rng.IntN(2000))
	// NRZ-M without a code is for BPSK, which has only two phases.
	if turns := rng.IntN(4); !l.ownMarker {
		if slices.Contains(l.vars, "code=none") && slices.Contains(l.vars, "differential=on") {
			turns &= 2
		}
		for ; turns > 0; turns-- {
			for i := 1; i < len(values); i += 2 {
				values[i-1], values[i] = -values[i], values[i-1]
			}
		}
	}
	result := identified(t, saved(t, "pass", encoded(format, values)))
	// The first marker and the last bits border on noise, where they may be spoilt.
	if got := decoded(t, result); !bytes.Contains(got, frames[l.bytes:len(frames)-l.bytes]) {
		t.Errorf("%s %v in %s: %d bytes came out, which are not the frames\n%s", l.flow, l.vars, format, len(got), result.Format("table"))
	}
}

var concatenated = link{flow: "ccsds-send", vars: []string{"puncture=3/4", "rs=ccsds", "depth=2", "frame_bytes=400"}, bytes: 336, esN0: 6}

func TestPackedBitsAndASocket(t *testing.T) {
	frames := concatenated.frames(rand.New(rand.NewPCG(1, 2)), 12)
	packed := piped(t, "ccsds-send", frames, append(concatenated.vars, "out_format=packed")...)
	result := identified(t, saved(t, "bits.dat", packed))
	if !bytes.Equal(decoded(t, result), frames) {
		t.Error(result.Format("table"))
	}
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	go func() {
		if peer, err := listener.Accept(); err == nil {
			_, _ = peer.Write(packed) // a failure shows as a link that is not found
			_ = peer.Close()
		}
	}()
	if live := identified(t, "tcp://"+listener.Addr().String(), "in_format=packed"); live.Link != result.Link {
		t.Error(live.Format("table"))
	}
}

func TestHardBitsLateInALongFile(t *testing.T) {
	testkit.Long(t)
	frames := concatenated.frames(rand.New(rand.NewPCG(1, 2)), 300)
	packed := piped(t, "ccsds-send", frames, append(concatenated.vars, "out_format=packed")...)
	result := identified(t, saved(t, "bits.dat", slices.Concat(uniform(3_000_000), packed, uniform(1_000_000))))
	if result.Certainty != identify.Confirmed || result.Link.Puncture != "3/4" || result.Link.Depth != 2 {
		t.Error(result.Format("table"))
	}
}

func uniform(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func gaussian(n int) []byte {
	rng, data := rand.New(rand.NewPCG(1, 3)), make([]byte, 0, n)
	for range n {
		data = formats["s8"](data, rng.NormFloat64())
	}
	return data
}

func TestNoiseHoldsNoLink(t *testing.T) {
	tone := make([]float64, 100000)
	for i := range tone {
		tone[i] = math.Sin(0.3 * float64(i))
	}
	for name, data := range map[string][]byte{
		"gaussian": gaussian(200000), "uniform": uniform(30000), "silence": make([]byte, 100000), "tone": encoded("s8", tone), "a byte": {200},
	} {
		if result := identified(t, saved(t, "noise", data)); result.Command() != "" || strings.Contains(result.Format("table"), "flowrun") {
			t.Errorf("%s:\n%s", name, result.Format("table"))
		}
	}
}

func TestMistakes(t *testing.T) {
	for pair, hint := range map[string]string{"formt=s8": "in_format", "in_format=s9": "s8", "code=9": "9", "code=7": "cannot be looked for", "marker=1A": "from 16"} {
		testkit.Refused(t, recording.Recording{Place: "pass.s8", Vars: flowtest.Vars(pair), Registry: blocks.Registry()}.Check(), hint)
	}
	for path, hint := range map[string]string{filepath.Join(t.TempDir(), "absent"): "absent", saved(t, "empty.s8", nil): "no values"} {
		_, err := recording.Recording{Place: path, Registry: blocks.Registry()}.Identify(t.Context())
		testkit.Refused(t, err, hint)
	}
}

func TestFormatsEndWithTheCommand(t *testing.T) {
	result := recording.Result{Place: "it's here.s", Report: identify.Report{
		Certainty: identify.Confirmed, Link: identify.Link{TurboRate: "1/2", TurboBits: 1784},
		Findings: []identify.Finding{{Property: "turbo rate", Value: "1/2", Evidence: "a, b"}},
	}}
	const want = `flowrun run ccsds-turbo-receive in='it'\''s here.s' k=1784 rate=1/2 randomised=off`
	var object struct {
		Command, Flow string
		Vars          map[string]string
		Findings      []identify.Finding
	}
	testkit.Must(0, json.Unmarshal([]byte(result.Format("json")), &object))
	if object.Command != want || object.Vars["in"] != result.Place || !slices.Equal(object.Findings, result.Findings) {
		t.Error(result.Format("json"))
	}
	if rows := testkit.Must(csv.NewReader(strings.NewReader(result.Format("csv"))).ReadAll()); rows[1][3] != "a, b" || rows[len(rows)-1][1] != want {
		t.Error(rows)
	}
	if !strings.HasSuffix(result.Format("table"), "\n"+want+"\n") {
		t.Error(result.Format("table"))
	}
}

// BenchmarkTenMegabytes takes the longest where there is nothing to find.
func BenchmarkTenMegabytes(b *testing.B) {
	const size = 10_000_000
	rng := rand.New(rand.NewPCG(1, 4))
	atTheEnd := func(l link) func(int) []byte {
		return func(int) []byte {
			signal := encoded("s8", l.receive(b, rng, l.frames(rng, 20), 0, 0))
			return append(gaussian(size-len(signal)), signal...)
		}
	}
	for name, data := range map[string]func(int) []byte{
		"noise": gaussian, "random bytes": uniform, "concatenated": atTheEnd(concatenated),
		"turbo": atTheEnd(link{flow: "ccsds-turbo-send", vars: []string{"k=8920", "rate=1/2", "randomised=long"}, bytes: 1115}),
	} {
		b.Run(name, func(b *testing.B) {
			path := saved(b, "pass", data(size))
			for b.Loop() {
				identified(b, path)
			}
		})
	}
}
