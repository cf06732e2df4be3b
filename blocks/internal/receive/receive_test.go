package receive_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/lrpt"
	"github.com/softflow-fec/softflow/phy/snr"
)

func run(typ string, params graph.Params, in blocktest.Data) (blocktest.Data, error) {
	out, err := flowtest.Block(typ, params, blocktest.Ports{"in": in}, "out")
	return out["out"], err
}

func TestRandomiserStartsAfreshWithEachFrame(t *testing.T) {
	in := blocktest.Frames(graph.Bits, testkit.Bits("0x0000000000"), testkit.Bits("0xffffffffff"))
	for _, typ := range []string{"randomiser", "derandomiser"} {
		if got := testkit.Must(run(typ, nil, in)).Bits(); !bytes.Equal(got, testkit.Bits("0xff480ec09a00b7f13f65")) {
			t.Errorf("%s gave %v", typ, got)
		}
		if got := testkit.Must(run(typ, graph.Params{"enabled": "off"}, in)).Bits(); !bytes.Equal(got, in.Bits()) {
			t.Errorf("%s, off, gave %v", typ, got)
		}
	}
}

// One piece holds more frames than two batches.
func TestSyncUndoesAttach(t *testing.T) {
	message := testkit.RandomBits(1, 100*16)
	stream := testkit.Must(run("attach_marker", nil, blocktest.Frames(graph.Bits, slices.Collect(slices.Chunk(message, 16))...))).Bits()
	if want := slices.Concat(testkit.Bits("0x1acffc1d"), message[:16], testkit.Bits("0x1acffc1d")); !bytes.HasPrefix(stream, want) || len(stream) != 100*48 {
		t.Fatalf("the stream of %d bits starts %v", len(stream), stream[:80])
	}
	for _, size := range []int{5, 2000, len(stream)} {
		frames := testkit.Must(run("frame_sync", graph.Params{"bytes": "2"}, blocktest.Stream(graph.Bits, slices.Collect(slices.Chunk(stream, size))...)))
		if len(frames.Rows) != 100 || !bytes.Equal(frames.Bits(), message) {
			t.Errorf("pieces of %d gave %d frames, or others", size, len(frames.Rows))
		}
	}
}

func noisy(seed uint64, n int, amplitude float64) []float32 {
	rng, values := rand.New(rand.NewPCG(seed, 1)), make([]float32, n)
	for i := range values {
		values[i] = float32(amplitude * (float64(1-2*rng.IntN(2)) + 0.6*rng.NormFloat64()))
	}
	return values
}

// scaled returns values times the gain that some values imply.
func scaled(values []float32, basis ...[]float32) (llrs []float32) {
	var e snr.Estimator
	e.Add(slices.Concat(basis...))
	for _, v := range values {
		llrs = append(llrs, float32(float64(v)*e.Gain()))
	}
	return llrs
}

func TestEstimatorScalesEachFrameAlone(t *testing.T) {
	var frames [][]float32
	for i := range 35 {
		frames = append(frames, noisy(uint64(i), 301, math.Pow(3, float64(i-17))))
	}
	for i, got := range testkit.Must(run("snr_estimator", nil, blocktest.Frames(graph.LLRs, frames...))).Rows {
		if !slices.Equal(got, scaled(frames[i], frames[i])) {
			t.Errorf("frame %d is not scaled by its own estimate", i)
		}
	}
}

func TestEstimatorScalesEachWindowOfAStream(t *testing.T) {
	first, second, rest := noisy(1, 500, 0.01), noisy(2, 500, 1000), noisy(3, 3, 1000)
	values := slices.Concat(first, second, rest)
	want := slices.Concat(scaled(first, first), scaled(second, second), scaled(rest, second, rest))
	for _, size := range []int{1, 333, len(values)} {
		in := blocktest.Stream(graph.LLRs, slices.Collect(slices.Chunk(values, size))...)
		if got := testkit.Must(run("snr_estimator", graph.Params{"window": "500"}, in)).Floats(); !slices.Equal(got, want) {
			t.Errorf("pieces of %d give other LLRs", size)
		}
		if got := testkit.Must(run("snr_estimator", graph.Params{"enabled": "off"}, in)).Floats(); !slices.Equal(got, values) {
			t.Errorf("off, pieces of %d are changed", size)
		}
	}
}

func TestRefusals(t *testing.T) {
	llrs, bits := blocktest.Stream(graph.LLRs, []float32{1}), blocktest.Stream(graph.Bits, []byte{1})
	for _, c := range []struct {
		typ    string
		params graph.Params
		in     blocktest.Data
		hint   string
	}{
		{"receiver", graph.Params{"code": "7,5"}, blocktest.Frames(graph.LLRs, []float32{1}), "one stream"},
		{"receiver", graph.Params{"code": "7,5", "pattern": "10,01"}, llrs, "rate below 1"},
		{"receiver", graph.Params{"code": "ccsds", "pattern": "3/4"}, llrs, "ccsds-punctured"},
		{"receiver", graph.Params{"code": "7,5", "window": "5"}, llrs, "from 128"},
		{"frame_sync", graph.Params{"bytes": "4"}, blocktest.Frames(graph.Bits, []byte{1}), "one stream"},
		{"frame_sync", graph.Params{"bytes": "4", "marker": "xyz"}, bits, "hexadecimal"},
		{"frame_sync", graph.Params{"bytes": "4", "errors": "8"}, bits, "from 0 to 7"},
		{"frame_sync", graph.Params{"bytes": "4", "masks": "0,,1"}, bits, "not a mask"},
		{"attach_marker", graph.Params{"bytes": "4"}, blocktest.Frames(graph.Bits, []byte{1}), "takes 32"},
	} {
		_, err := run(c.typ, c.params, c.in)
		testkit.Refused(t, err, c.hint)
	}
}

func FuzzMasks(f *testing.F) {
	for _, seed := range []string{"0,1", "0", " 0 , 11010", "2", "0,"} {
		f.Add(seed)
	}
	frame := testkit.Bits("0x1acffc1d5a")
	f.Fuzz(func(t *testing.T, masks string) {
		out, err := run("frame_sync", graph.Params{"bytes": "1", "masks": "0," + masks}, blocktest.Stream(graph.Bits, slices.Repeat(frame, 2)))
		if err == nil && !bytes.Equal(out.Bits(), testkit.Bits("0x5a5a")) {
			t.Errorf("the frames are %v", out.Rows)
		}
	})
}

func TestAGivenAlignmentSparesTheSearch(t *testing.T) {
	short := blocktest.Stream(graph.LLRs, testkit.Scaled(signal(1)[:64], -1)) // the marker, too short for a lock
	if out := testkit.Must(run("receiver", graph.Params{"code": "7,5", "alignment": "0:0:--"}, short)); !bytes.Equal(out.Bits(), testkit.Bits("0x1acffc1d")) {
		t.Errorf("got %v", out.Bits())
	}
	for alignment, hint := range map[string]string{"swapped": "PHASE:ORDER:SIGNS", "2": "from 0 to 1"} {
		_, err := run("receiver", graph.Params{"code": "7,5", "alignment": alignment}, short)
		testkit.Refused(t, err, hint)
	}
	_, err := run("receiver", graph.Params{"code": "none", "alignment": "0"}, short)
	testkit.Refused(t, err, "no alignment to give")
}

func TestTheReceiverReportsEsN0(t *testing.T) {
	rng, values := rand.New(rand.NewPCG(1, 1)), signal(40)
	for i := range values {
		values[i] += 0.5 * float32(rng.NormFloat64())
	}
	// The estimate rests on about 8,000 values, so its standard deviation is 0.08 dB.
	if got := listen(t, pieces(values, 5000, 0), "1ACFFC1D").gauges["receive.esn0_db"]; math.Abs(got-10*math.Log10(2)) > 0.4 {
		t.Errorf("the gauge shows %v dB, not 3", got)
	}
}

func TestTheLRPTBlockGivesWhatTheCallDoes(t *testing.T) {
	var values []float32
	for payload := range slices.Chunk(noisy(1, 800*lrpt.Payload, 1), lrpt.Payload) {
		values = append(append(values, 1, 1, -1, 1, 1, -1, -1, -1), payload...)
	}
	d, in := lrpt.NewDeinterleaver(), blocktest.Stream(graph.LLRs, slices.Collect(slices.Chunk(values, 7777))...)
	for enabled, want := range map[string][]float32{"on": d.Flush(testkit.Must(d.Append(nil, values))), "off": values} {
		got := slices.Concat(testkit.Must(run("lrpt_deinterleaver", graph.Params{"enabled": enabled}, in)).Rows...)
		if len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%s: got %d values, want %d, or others", enabled, len(got), len(want))
		}
	}
}
