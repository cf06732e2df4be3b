package coding

import (
	"github.com/softflow-fec/softflow/blocks/internal/fit"
	"github.com/softflow-fec/softflow/graph"
)

// warnOfMisfit makes a turbo_split warn if data from outside does not fit the code.
// The decoders cannot do that, since only the split knows the whole codeword's rate.
func warnOfMisfit(s *graph.Setup, rate float64, constituents [2]fit.Constituent, maker graph.Maker) graph.Maker {
	for i := range constituents {
		constituents[i].Information = func(_, values int) float64 { return rate * float64(values) }
	}
	return fit.Watch(maker, s.Input("in"), func(c *graph.Call) []*graph.Batch { return c.Out }, constituents[:]...)
}
