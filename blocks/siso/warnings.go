package siso

import (
	"github.com/softflow-fec/softflow/blocks/internal/fit"
	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
)

// withWarnings makes a trellis decoder warn of input that hints at a wrong code.
// aided says that other blocks of a loop help it, so that it needs less from the channel.
func (t Task) withWarnings(s *graph.Setup, maker graph.Maker, aided bool) graph.Maker {
	if maker == nil {
		return nil
	}
	bitsPerStep := float64(t.K)
	if t.Frame != nil {
		bitsPerStep /= float64(t.Frame.Steps())
	} else {
		maker = t.warningOfPartStep(maker)
	}
	if aided { // the overall rate is not known here; half allows for a second code as strong as this one
		bitsPerStep /= 2
	}
	return fit.Watch(maker, s.Input("channel"), func(c *graph.Call) []*graph.Batch { return c.In[Channel:] }, fit.Constituent{
		Code: t.Code, Frame: t.Frame,
		Information: func(steps, _ int) float64 { return bitsPerStep * float64(steps) },
	})
}

// warningOfPartStep makes a decoder of streams warn if its input ends within a step,
// which hints at a wrong code or at lost values. A break may fall anywhere.
func (t Task) warningOfPartStep(maker graph.Maker) graph.Maker {
	return shared.Wrap(maker, func(env *graph.Env, decoder graph.Block) graph.Func {
		return func(c *graph.Call) error {
			if spare := c.In[Channel].Len % t.N; c.End && !c.Break && spare > 0 {
				env.Log.Warn().Msgf("the stream ends with %d spare value(s), short of a step of %d; the rest of that step is taken as erased", spare, t.N)
			}
			return decoder.Work(c)
		}
	})
}
