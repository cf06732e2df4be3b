package meters

import (
	"fmt"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

var hardDecision = graph.Spec{
	Type:    "hard_decision",
	About:   "Decides bits: an LLR of 0 or less gives 1.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "the LLR of each bit"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits | graph.LLRs, Help: "the likelier value of each; with soft_output, its LLR"}},
	Params: []graph.Param{
		{Name: "soft_output", Type: graph.Bool, Default: "off", Help: "on passes the LLRs on undecided, so that one flow can write either"},
	},
	TakesStreams: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		in := s.Input("in")
		if !s.Bool("soft_output") {
			s.AllowFixed()
			s.SetOutput("out", in.As(graph.Bits).WithTag(shared.SignsOnlyTag.Name, ""))
			return newDecider, nil
		}
		if decoder := in.Tag(shared.SignsOnlyTag.Name); decoder != "" {
			return nil, &graph.ParamError{Param: "soft_output", Err: fmt.Errorf("the decoder %s gives no reliabilities; for LLRs choose the decoder sova or bcjr", decoder)}
		}
		return graph.Stateless(passOn), nil
	},
}

func passOn(c *graph.Call) error {
	c.Out[0].Resize(c.In[0].Len)
	copy(c.Out[0].Floats, c.In[0].Floats)
	return nil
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
