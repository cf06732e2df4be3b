package soft

import (
	"errors"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
)

var addLLRs = graph.Spec{
	Type: "add_llrs",
	About: "Adds the LLRs of two independent looks at the same bits.\n\n" +
		"Certainties that contradict each other give an erasure. The output has the first input's rate and tags.",
	Inputs: []graph.Port{
		{Name: "first", Kind: graph.LLRs, Help: "one look"},
		{Name: "second", Kind: graph.LLRs, Optional: true, Help: "the other; a feedback edge goes here"},
	},
	Outputs:      []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "the sum"}},
	TakesStreams: true,
	Needs: func(s *graph.Setup) {
		s.Want("first", s.Wanted("out"))
		s.Want("second", s.Wanted("out"))
	},
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.Want("second", s.Input("first").Len)
		return graph.Stateless(add), nil
	},
}

func add(c *graph.Call) error {
	first, second, out := c.In[0], c.In[1], c.Out[0]
	if second == nil {
		out.Resize(first.Len)
		copy(out.Floats, first.Floats)
		return nil
	}
	if first.Len != second.Len {
		return errors.New("one stream ends before the other; they must be equally long")
	}
	out.Resize(first.Len)
	shared.AddLLRs(out.Floats, first.Floats, second.Floats)
	return nil
}
