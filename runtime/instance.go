package runtime

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"sync"

	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/graph"
)

// BlockError is the error, or the panic, of one block.
type BlockError struct {
	Block string
	Err   error
}

func (e *BlockError) Error() string { return e.Block + ": " + e.Err.Error() }

// Unwrap returns Err.
func (e *BlockError) Unwrap() error { return e.Err }

// An instance is a block that has been made. The workers share that of a
// sequential block, and take turns at it in the order of their jobs.
type instance struct {
	name  string
	block graph.Block
	log   zerolog.Logger

	// Whether it has been called, holds more output, and has ended.
	started, more, ended bool
	framesMade           int64
	// A source counts the streams that breaks have ended, and where the present one began.
	breaks, periods int64

	turn    sync.Cond
	nextJob int64
}

func (r *run) newInstance(node *graph.Node, upstream []graph.Block) (*instance, error) {
	in := &instance{name: node.Name, log: r.Log.With().Str("block", node.Name).Logger()}
	in.turn.L = new(sync.Mutex)
	if err := in.make(node, &graph.Env{
		In: node.In, Out: node.Out, Key: node.Key ^ mixSeed(r.Seed), Upstream: upstream,
		Context: r.context, Drain: r.drain, Stop: r.stopped, Cancel: r.cancelled,
		Stdin: r.Stdin, Stdout: r.Stdout, Log: in.log,
		Gauge: func(name, help string) *graph.Gauge { return r.gauges.get(node.Name, name, help) },
	}); err != nil {
		return nil, &BlockError{node.Name, err}
	}
	r.instances = append(r.instances, in)
	return in, nil
}

// upstream returns [graph.Env.Upstream] for a node whose turn it is to be made.
func (w *worker) upstream(node *graph.Node) []graph.Block {
	for _, e := range w.run.stations[node].feeds {
		if e.Input == 0 && !e.Feedback {
			return append([]graph.Block{w.actors[e.From].block}, w.upstream(e.From)...)
		}
	}
	return nil
}

// mixSeed is the finaliser of SplitMix64, so that similar seeds give unrelated keys.
func mixSeed(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (in *instance) make(node *graph.Node, env *graph.Env) (err error) {
	defer in.recover(&err)
	if in.block, err = node.Make(env); err == nil && in.block == nil {
		return errors.New("its Maker returned no block")
	}
	return err
}

func (in *instance) work(call *graph.Call) (err error) {
	defer in.recover(&err)
	return in.block.Work(call)
}

func (in *instance) close() (err error) {
	defer in.recover(&err)
	if closer, ok := in.block.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

func (in *instance) recover(err *error) {
	if r := recover(); r != nil {
		in.log.Debug().Str("stack", string(debug.Stack())).Msg("the block panicked")
		*err = fmt.Errorf("panic: %v", r)
	}
}

// await returns once all earlier jobs have passed. Every job that was admitted
// passes, even one that is skipped, so none waits for ever.
func (in *instance) await(job int64) {
	in.turn.L.Lock()
	for in.nextJob != job {
		in.turn.Wait()
	}
	in.turn.L.Unlock()
}

func (in *instance) pass() {
	in.turn.L.Lock()
	in.nextJob++
	in.turn.L.Unlock()
	in.turn.Broadcast()
}
