package decoders

import (
	"github.com/softflow-fec/softflow/blocks/internal/fit"
	"github.com/softflow-fec/softflow/graph"
)

// warningOfMisfit makes a decoder on data say so if its input does not fit the
// code. With aid from other blocks in a loop, it can do with less from the channel.
func warningOfMisfit(s *graph.Setup, d decoding, aided bool, maker graph.Maker) graph.Maker {
	perStep := float64(d.code.Inputs())
	if d.frame != nil {
		perStep = float64(d.frame.MessageBits()) / float64(d.frame.Steps())
	}
	if aided { // the whole's rate is not known here; half allows for a second code as strong as this
		perStep /= 2
	}
	return fit.Watch(maker, s.Input("channel"), func(c *graph.Call) []*graph.Batch { return c.In[inChannel:] }, fit.Constituent{
		Code: d.code, Frame: d.frame,
		Information: func(steps, _ int) float64 { return perStep * float64(steps) },
	})
}
