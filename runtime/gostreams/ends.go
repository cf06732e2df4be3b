package gostreams

import (
	"cmp"
	"errors"
	"sync/atomic"
	"time"

	"github.com/reugn/go-streams"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

const anyKind = graph.Bits | graph.Symbols | graph.LLRs

// Source returns a block type whose output, "out", carries what source gives.
// The signal needs only its Kind. If its Len is 0, the frame length is the one
// needed downstream, and failing that the data is one stream. The parameter
// latency (100ms) bounds how long a frame waits for its batch to fill.
//
// A run that ends early leaves the rest of the source unread.
func Source(typ string, source streams.Outlet, signal graph.Signal) graph.Spec {
	return graph.Spec{
		Type: typ, About: "Takes the elements of a go-streams source.", Sequential: true,
		Outputs: []graph.Port{{Name: "out", Kind: cmp.Or(signal.Kind, anyKind), Help: "The elements' values."}},
		Params:  bridge.FrameParams(),
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			signal := signal
			if signal.Kind == 0 {
				return nil, errors.New("its signal needs a Kind: graph.Bits, graph.Symbols or graph.LLRs")
			}
			latency, err := bridge.Frame(s, &signal)
			return func(env *graph.Env) (graph.Block, error) {
				return bridge.FromSlices(env, source.Out(), bridge.Options{Gain: 1}, latency), nil
			}, err
		},
	}
}

// Sink returns a block type whose input, "in", goes to sink. The run closes the
// sink and awaits its completion, so the type serves one block in one run. A run
// that fails before it has made this block leaves the sink open.
func Sink(typ string, sink streams.Sink) graph.Spec {
	var used atomic.Bool
	return outflow(typ, func(env *graph.Env) (graph.Block, error) {
		if used.Swap(true) {
			return nil, errors.New("its sink has been used already; make a new one for each block and each run")
		}
		return closing{bridge.ToSlices(env, sink.In(), 1), env, sink}, nil
	})
}

func outflow(typ string, maker graph.Maker) graph.Spec {
	return graph.Spec{
		Type: typ, About: "Gives its input to a go-streams sink.", Sequential: true, TakesStreams: true,
		Inputs: []graph.Port{{Name: "in", Kind: anyKind, Help: "Frames, or one stream."}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.Memory(bridge.Memory(s.Input("in")))
			return maker, bridge.CheckOutflow(s.Input("in"))
		},
	}
}

type closing struct {
	graph.Block
	env  *graph.Env
	sink streams.Sink
}

// patience is how long a run that failed or was cancelled waits for a sink.
const patience = time.Second

func (c closing) Close() error {
	close(c.sink.In())
	completed := make(chan struct{})
	go func() {
		defer close(completed)
		c.sink.AwaitCompletion()
	}()
	select {
	case <-completed:
		return nil
	case <-c.env.Context.Done():
	}
	select {
	case <-completed:
		return nil
	case <-time.After(patience):
		return errors.New("its sink did not complete")
	}
}
