// Package gostreams joins graphs to pipelines of github.com/reugn/go-streams.
// A plan, or a single block, becomes a [Flow] with a context and an error, and
// any source or sink becomes a block type through [Source] and [Sink].
//
// # Elements
//
// Soft values go in as []float32, []float64, []int8, []int16 or []complex64, and
// bits as []byte of 0 and 1, cut anywhere. A slice must not change once it is
// sent. An element that is an error ends the run with that error.
//
// What comes out is one frame, or one piece of a stream, to an element, in memory
// that the receiver owns: []byte for bits, else []float32 or []complex64.
package gostreams

import (
	"context"
	"fmt"
	"strings"

	"github.com/reugn/go-streams"
	"github.com/reugn/go-streams/flow"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/runtime"
)

// Flow is a running graph as a [streams.Flow]. Closing its input drains it.
//
// However the run ends, the output is closed, so a sink cannot tell a failure
// from a clean end: always call [Flow.Wait]. go-streams cannot stop a source, so
// after an early end the flow discards its input until that is closed.
type Flow struct {
	in, out chan any
	done    chan struct{}
	result  runtime.Result
	err     error
}

var _ streams.Flow = (*Flow)(nil)

// New starts a plan in which one block reads "-" and one writes it, as those of
// the shipped flows on data do by default. The flow's input and output take the
// place of the options' Stdin and Stdout. At an end for which the plan states a
// format, the elements are []byte in that format.
func New(ctx context.Context, plan *graph.Plan, options runtime.Options) (*Flow, error) {
	if !plan.View().Reads("-") || !plan.View().Writes("-") {
		return nil, fmt.Errorf(`%s cannot stand in a pipeline: one of its blocks must read "-", and one write it`, plan.Name)
	}
	f := newFlow()
	go f.run(ctx, plan, options)
	return f, nil
}

// Block starts one block of a registered type, which must have one input that is
// not optional. If it has several outputs, name one as in "bcjr.posterior". The
// input is described as for [Source].
func Block(ctx context.Context, registry graph.Registry, typ string, params graph.Params, input graph.Signal) (*Flow, error) {
	typ, port, _ := strings.Cut(typ, ".")
	spec, err := registry.Spec(typ)
	if err != nil {
		return nil, err
	}
	f := newFlow()
	in := Source("pipeline_in", &stdin{elements: f.in}, input)
	out := outflow("pipeline_out", func(env *graph.Env) (graph.Block, error) {
		return bridge.ToSlices(env, f.out, 1), nil
	})
	if registry, err = (graph.Registry{}).With(in, spec, out); err != nil {
		return nil, err
	}
	plan, err := graph.New(spec.Type).
		Add(in.Type, in.Type, nil).Add(spec.Type, spec.Type, params).Add(out.Type, out.Type, nil).
		Connect(in.Type + " -> " + strings.TrimSuffix(spec.Type+"."+port, ".") + " -> " + out.Type).
		Compile(registry)
	if err != nil {
		return nil, err
	}
	go f.run(ctx, plan, runtime.Options{})
	return f, nil
}

func newFlow() *Flow {
	return &Flow{in: make(chan any), out: make(chan any), done: make(chan struct{})}
}

func (f *Flow) run(ctx context.Context, plan *graph.Plan, options runtime.Options) {
	out := &stdout{elements: f.out, done: f.done}
	options.Stdin, options.Stdout = &stdin{elements: f.in, done: f.done}, out
	f.result, f.err = runtime.Run(ctx, plan, options)
	close(f.done)
	out.close()
	for range f.in { //nolint:revive // it frees the goroutines upstream
	}
}

// In implements [streams.Inlet].
func (f *Flow) In() chan<- any { return f.in }

// Out implements [streams.Outlet].
func (f *Flow) Out() <-chan any { return f.out }

// Via sends the output to the next flow, and returns that.
func (f *Flow) Via(next streams.Flow) streams.Flow {
	flow.DoStream(f, next)
	return next
}

// To sends the output to a sink, and returns when the sink has completed.
func (f *Flow) To(sink streams.Sink) {
	for element := range f.out {
		sink.In() <- element
	}
	close(sink.In())
	sink.AwaitCompletion()
}

// Wait returns what [runtime.Run] did, once the run has ended. Unless the
// context is cancelled, that needs the output to be read.
func (f *Flow) Wait() (runtime.Result, error) {
	<-f.done
	return f.result, f.err
}
