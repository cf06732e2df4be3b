package decoders

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/bcjr"
)

// finalUnscaled is frameBCJR with a second, unscaled decoder for the iteration
// before the final one.
func finalUnscaled(s *graph.Setup, d decoding, c bcjr.Config) (graph.Maker, error) {
	final := s.Int("final_iteration")
	usual, bytes, err := frameBCJR(s, d, c)
	s.Memory(bytes)
	if err != nil || final < 2 || c.Scale == 0 || c.Scale == 1 {
		return usual, err
	}
	c.Scale = 1
	unscaled, more, err := frameBCJR(s, d, c)
	s.Memory(bytes + more)
	return func(env *graph.Env) (graph.Block, error) {
		most, err := usual(env)
		if err != nil {
			return nil, err
		}
		once, err := unscaled(env)
		return graph.Func(func(c *graph.Call) error {
			if c.Iteration == final-2 { // it counts from 0
				return once.Work(c)
			}
			return most.Work(c)
		}), err
	}, err
}
