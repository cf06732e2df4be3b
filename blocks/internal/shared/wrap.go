package shared

import (
	"io"

	"github.com/softflow-fec/softflow/graph"
)

// Wrap returns a maker whose blocks do the work that around returns, which calls the inner
// block's. They pass Close and TakeOrder on to it. A nil maker stays nil.
func Wrap(maker graph.Maker, around func(env *graph.Env, inner graph.Block) graph.Func) graph.Maker {
	if maker == nil {
		return nil
	}
	return func(env *graph.Env) (graph.Block, error) {
		inner, err := maker(env)
		if err != nil || inner == nil {
			return nil, err
		}
		return &wrapper{around(env, inner), inner}, nil
	}
}

type wrapper struct {
	graph.Func
	inner graph.Block
}

func (w *wrapper) TakeOrder(input int, order graph.Order) bool {
	taker, ok := w.inner.(graph.OrderTaker)
	return ok && taker.TakeOrder(input, order)
}

func (w *wrapper) Close() error {
	if closer, ok := w.inner.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
