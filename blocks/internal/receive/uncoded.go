package receive

import (
	"errors"
	"math"

	"github.com/softflow-fec/softflow/graph"
)

// setUpUncoded sets up a receiver for a link without a code, which leaves the signs of I and Q
// to the marker.
func setUpUncoded(s *graph.Setup) (graph.Maker, error) {
	if s.Text("pattern") != "none" {
		return nil, &graph.ParamError{Param: "pattern", Err: errors.New("a link without a code cannot be punctured; give a code, or the pattern none")}
	}
	if s.Text("alignment") != searched {
		return nil, &graph.ParamError{Param: "alignment", Err: errors.New("a link without a code has no alignment to give; its marker resolves the signs")}
	}
	s.SetOutput("out", s.Input("in").As(graph.Bits).Untagged().WithTag("masks", "0,1,01"))
	return graph.Stateless(func(c *graph.Call) error {
		values := c.In[0].Floats
		c.Out[0].Resize(len(values))
		bits := c.Out[0].Bits[:len(values)]
		for i, v := range values {
			bits[i] = math.Float32bits(v) >> 31
		}
		return nil
	}), nil
}
