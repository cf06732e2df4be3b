package meters

import "github.com/softflow-fec/softflow/graph"

var settled = graph.Spec{
	Type: "settled",
	About: "Says which frames have the same bits as in the iteration before, for a loop's `until`.\n\n" +
		"It stops frames that more iterations would have corrected, which makes a false error floor; the block agreed does not. " +
		"docs/early-stopping.md compares them.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the decisions of each iteration"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "one bit a frame: 1 if nothing has changed"}},
	Params:  []graph.Param{{Name: "repeats", Type: graph.Int, Default: "1", Min: 1, Max: 100, Help: "the iterations in a row that must change nothing; more are safer"}},
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.SetOutput("out", graph.Signal{Kind: graph.Bits, Len: 1})
		repeats := s.Int("repeats")
		return func(env *graph.Env) (graph.Block, error) {
			return &settling{before: make([]uint32, env.In[0].Len), changes: make([]uint32, repeats)}, nil
		}, nil
	},
}

type settling struct {
	before []uint32
	// changes has a mask for each of the latest iterations, of the lanes whose bits it changed.
	changes []uint32
}

func (s *settling) Work(c *graph.Call) error {
	var changed uint32
	for i, word := range c.In[0].Bits {
		changed |= word ^ s.before[i]
		s.before[i] = word
	}
	s.changes[c.Iteration%len(s.changes)] = changed
	for _, earlier := range s.changes {
		changed |= earlier
	}
	if c.Out[0].Bits[0] = ^changed; c.Iteration < len(s.changes) {
		c.Out[0].Bits[0] = 0
	}
	return nil
}
