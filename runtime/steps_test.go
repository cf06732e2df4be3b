package runtime_test

import (
	"math"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/runtime"
)

func TestFixedPointInputsMeetOnOneStep(t *testing.T) {
	sum := graph.Spec{Type: "fixed_sum", Inputs: llrs("a", "b"), Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.UseFixed()
		return graph.Stateless(func(c *graph.Call) error {
			for i, a := range c.In[0].Fixed {
				c.Out[0].Fixed[i] = a + c.In[1].Fixed[i]
			}
			return nil
		}), nil
	}}
	small, large := []float32{1, -1, 1, -1}, []float32{5, 5, -5, -5}
	var got blocktest.Data
	plan := new(toys).compile(t, parse(t, "blocks: {x: x, y: y, sum: fixed_sum, out: keep}\nedges: [x -> sum -> out, y -> sum.b]"), sum,
		blocktest.Feed("x", blocktest.Frames(graph.LLRs, small, large)), blocktest.Feed("y", blocktest.Frames(graph.LLRs, large, small)),
		blocktest.Capture("keep", &got))
	run(t, plan, runtime.Options{})
	if len(got.Rows) != 2 {
		t.Fatal(got.Rows)
	}
	for _, row := range got.Rows {
		for i, v := range row {
			// Each term is off by at most half a step of about 5/32.
			if want := small[i] + large[i]; math.Abs(float64(v-want)) > 0.2 {
				t.Errorf("got %v, want %v", v, want)
			}
		}
	}
}
