package meters_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/runtime"
)

func TestHardDecision(t *testing.T) {
	llrs := []float64{1e-30, 0, math.Copysign(0, -1), -1e-30, math.Inf(1), math.Inf(-1)}
	for _, in := range []blocktest.Data{blocktest.Frames(graph.LLRs, llrs), blocktest.Stream(graph.LLRs, llrs[:1], llrs[1:])} {
		out, err := flowtest.Block("hard_decision", nil, blocktest.Ports{"in": in}, "out")
		if got := out["out"].Bits(); err != nil || !slices.Equal(got, []byte{0, 1, 1, 1, 0, 1}) {
			t.Errorf("%v: %v, %v", in.Signal, got, err)
		}
	}
}

func measure(t *testing.T, llrs, sent blocktest.Data) (runtime.Result, error) {
	t.Helper()
	registry, err := blocks.Registry().With(blocktest.Feed("llrs", llrs), blocktest.Feed("sent", sent))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := graph.New("meters").Add("llrs", "llrs", nil).Add("sent", "sent", nil).Add("decide", "hard_decision", nil).
		Add("count", "error_counter", graph.Params{"stretch": "3"}).Add("size", "probe", graph.Params{"stretch": "3"}).
		Connect("llrs -> decide -> count.decoded").Connect("sent -> count.sent").Connect("llrs -> size").Compile(registry)
	if err != nil {
		t.Fatal(err)
	}
	return runtime.Run(t.Context(), plan, runtime.Options{})
}

func TestStretchesCountAsFrames(t *testing.T) {
	llrs, zeros := []float32{-1, -2, 3, 4, 5, 6, 7, -8, 9}, make([]byte, 9)
	for _, in := range [][2]blocktest.Data{
		{blocktest.Frames(graph.LLRs, llrs[:3], llrs[3:6], llrs[6:]), blocktest.Frames(graph.Bits, zeros[:3], zeros[:3], zeros[:3])},
		{blocktest.Stream(graph.LLRs, llrs[:1], llrs[1:8], llrs[8:]), blocktest.Stream(graph.Bits, zeros)},
	} {
		result, err := measure(t, in[0], in[1])
		if c := result.Counts[0]; err != nil || c.Frames != 3 || c.Bits != 9 || c.SquaredBitErrors != 5 || !slices.Equal(c.FailedFrames, []int64{0, 2}) || result.Means[0].Value() != 5 {
			t.Errorf("%v: %+v, %v", in[0].Signal, result, err)
		}
	}
	result, err := measure(t, blocktest.Stream(graph.LLRs, llrs[:8]), blocktest.Stream(graph.Bits, zeros[:8]))
	if c := result.Counts[0]; err != nil || c.Bits != 8 || c.BitErrors != 3 {
		t.Errorf("a last part of a stretch: %+v, %v", c, err)
	}
	if _, err := measure(t, blocktest.Stream(graph.LLRs, llrs[:8]), blocktest.Stream(graph.Bits, zeros)); err == nil || !strings.Contains(err.Error(), "equally long") {
		t.Error(err)
	}
}

// The loop adds its input once more each time, so no decision ever changes.
func TestSettledWaitsForItsRepeats(t *testing.T) {
	for repeats, iterations := range map[string]float32{"1": 2, "3": 4} {
		flow := graph.New("sum").Add("sum", "add_llrs", nil).Add("decide", "hard_decision", nil).Add("check", "settled", graph.Params{"repeats": repeats}).
			Connect("sum -> decide -> check").Loop(graph.Feedback{Edge: "sum -> sum.second", Iterations: 9, Until: "check"})
		out, err := flowtest.Flow(flow, blocktest.Ports{"sum.first": blocktest.Frames(graph.LLRs, slices.Repeat([][]float32{{1, -2}}, 40)...)}, "sum.out")
		if err != nil || !slices.Equal(out["sum.out"].Floats(), slices.Repeat([]float32{iterations, -2 * iterations}, 40)) {
			t.Errorf("%s repeats: %v, %v", repeats, out["sum.out"].Floats(), err)
		}
	}
}
