package meters

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/lanes"
)

var hardDecision = graph.Spec{
	Type:         "hard_decision",
	About:        "Decides bits: an LLR of 0 or less gives 1.",
	Inputs:       []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "what is known of each bit"}},
	Outputs:      []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the likelier value of each"}},
	TakesStreams: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.AllowFixed()
		return newDecider, nil
	},
}

func newDecider(env *graph.Env) (graph.Block, error) {
	ops, signal := lanes.New(), env.In[0]
	return graph.Func(func(c *graph.Call) error {
		in, out := c.In[0], c.Out[0]
		out.Resize(in.Len)
		switch {
		case signal.Fixed:
			ops.DecideFixed(out.Bits, in.Fixed)
		case signal.Lanes() == graph.Lanes:
			ops.Decide(out.Bits, in.Floats)
		default:
			for i, llr := range in.Floats {
				var bit uint32
				if llr <= 0 {
					bit = 1
				}
				out.Bits[i] = bit
			}
		}
		return nil
	}), nil
}
