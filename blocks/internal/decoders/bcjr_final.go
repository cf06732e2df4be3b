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
		return &twoScales{most, once, final - 2}, err // iterations count from 0
	}, err
}

// twoScales has two decoders that differ in their scale alone.
type twoScales struct {
	most, once graph.Block
	iteration  int
}

func (t *twoScales) Work(c *graph.Call) error {
	if c.Iteration == t.iteration {
		return t.once.Work(c)
	}
	return t.most.Work(c)
}

func (t *twoScales) TakeOrder(input int, order graph.Order) bool {
	takes := func(b graph.Block) bool {
		taker, ok := b.(graph.OrderTaker)
		return ok && taker.TakeOrder(input, order)
	}
	return takes(t.most) && takes(t.once)
}
