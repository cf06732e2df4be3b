package coding

import (
	"github.com/softflow-fec/softflow/blocks/internal/fit"
	"github.com/softflow-fec/softflow/graph"
)

// warningOfMisfit makes a turbo_split on data say so if its input does not fit
// the code. It does that for the decoders, since it alone knows the whole's rate.
func warningOfMisfit(s *graph.Setup, rate float64, constituents [2]fit.Constituent, maker graph.Maker) graph.Maker {
	for i := range constituents {
		constituents[i].Information = func(_, values int) float64 { return rate * float64(values) }
	}
	return fit.Watch(maker, s.Input("in"), func(c *graph.Call) []*graph.Batch { return c.Out }, constituents[:]...)
}
