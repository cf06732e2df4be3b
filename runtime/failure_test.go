package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/runtime"
	"go.uber.org/goleak"
)

const hookedLoop = `
blocks: {src: index, sum: add, bad: hook, count: tally}
edges: [src -> sum -> bad -> count]
feedback: [{edge: bad -> sum.b, iterations: 10000}]`

// Each ending strikes the fourth batch, in the middle of its loop.
func TestEveryEndingLeavesNothingBehind(t *testing.T) {
	type controls struct{ cancel, drain context.CancelFunc }
	for name, c := range map[string]struct {
		act    func(controls, *graph.Env, *graph.Call) error
		err    string
		reason runtime.Reason
	}{
		"error":  {act: func(controls, *graph.Env, *graph.Call) error { return errBroken }, err: "bad: broken"},
		"panic":  {act: func(_ controls, _ *graph.Env, c *graph.Call) error { c.In[5].Len++; return nil }, err: "bad: panic: runtime error: index out of range"},
		"resize": {act: func(_ controls, _ *graph.Env, c *graph.Call) error { c.Out[0].Resize(2); return nil }, err: "bad: it resized out to 2"},
		"end":    {act: func(controls, *graph.Env, *graph.Call) error { return io.EOF }, reason: runtime.ByEnd},
		"cancel": {act: func(c controls, env *graph.Env, _ *graph.Call) error { c.cancel(); <-env.Context.Done(); return nil }, err: "context canceled"},
		"drain":  {act: func(c controls, env *graph.Env, _ *graph.Call) error { c.drain(); <-env.Drain.Done(); return nil }, reason: runtime.ByInterrupt},
	} {
		for _, workers := range []int{1, 4} {
			t.Run(fmt.Sprint(name, workers), func(t *testing.T) {
				defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				drain, startDrain := context.WithCancel(t.Context())
				defer startDrain()
				toys := &toys{hook: func(env *graph.Env, call *graph.Call) error {
					if call.First == 96 && call.Iteration == 7 {
						return c.act(controls{cancel, startDrain}, env, call)
					}
					return nil
				}}
				result, err := runtime.Run(ctx, toys.compile(t, parse(t, strings.Replace(hookedLoop, "10000", "300", 1))), runtime.Options{Workers: workers, Drain: drain})
				if (err == nil) != (c.err == "") || err != nil && !strings.HasPrefix(err.Error(), c.err) || result.StoppedBy != c.reason {
					t.Errorf("got %v, stopped by %q", err, result.StoppedBy)
				}
				// Only an ending from outside drops the batches before it.
				if frames := result.Counts[0].Frames; frames > 96 || frames < 96 && (workers == 1 || name != "cancel" && name != "drain") {
					t.Errorf("%d frames were counted", frames)
				}
				if made, closed := toys.made.Load(), toys.closed.Load(); made == 0 || made > int64(4*workers) || closed != made {
					t.Errorf("%d blocks were made and %d closed", made, closed)
				}
			})
		}
	}
}

func TestFailureBeyondTheStopDoesNotCount(t *testing.T) {
	toys := &toys{hook: func(_ *graph.Env, c *graph.Call) error {
		if c.First >= 64 {
			return errBroken
		}
		return nil
	}}
	if result := run(t, toys.compile(t, parse(t, hookedLoop)), runtime.Options{Workers: 4, Stop: graph.Stop{Errors: 50}}); result.Next != 51 {
		t.Errorf("%+v", result)
	}
}

func TestMakerAndCloseErrorsNameTheBlock(t *testing.T) {
	for want, maker := range map[string]graph.Maker{
		"odd: broken":                        func(*graph.Env) (graph.Block, error) { return nil, errBroken },
		"odd: panic: no":                     func(*graph.Env) (graph.Block, error) { panic("no") },
		"odd: its Maker returned no block":   func(*graph.Env) (graph.Block, error) { return nil, nil },
		"odd: io: read/write on closed pipe": func(*graph.Env) (graph.Block, error) { return unclosable{}, nil },
	} {
		toys := new(toys)
		odd := graph.Spec{Type: "odd", Sequential: true, Inputs: llrs("a"), Setup: func(*graph.Setup) (graph.Maker, error) { return maker, nil }}
		_, err := runtime.Run(t.Context(), toys.compile(t, parse(t, "blocks: {src: {type: file, frames: 5}, odd: odd}\nedges: [src -> odd]"), odd), runtime.Options{})
		var blamed *runtime.BlockError
		if !errors.As(err, &blamed) || err.Error() != want || toys.closed.Load() != 1 {
			t.Errorf("got %v with %d closed, want %s", err, toys.closed.Load(), want)
		}
	}
}

type unclosable struct{}

func (unclosable) Work(*graph.Call) error { return nil }
func (unclosable) Close() error           { return io.ErrClosedPipe }

func TestProgressErrorEndsTheRun(t *testing.T) {
	_, err := runtime.Run(t.Context(), new(toys).compile(t, parse(t, twoCounters)), runtime.Options{Workers: 1, Progress: func(runtime.Result) error { return errBroken }})
	if !errors.Is(err, errBroken) {
		t.Error(err)
	}
}

func TestFilesOfUnequalLengthAreRefused(t *testing.T) {
	for _, short := range []int{64, 70} {
		var got blocktest.Data
		flow := parse(t, fmt.Sprintf("blocks: {a: {type: file, frames: 80}, b: {type: file, frames: %d}, sum: add, out: keep}\nedges: [a -> sum -> out, b -> sum.b]", short))
		_, err := runtime.Run(t.Context(), new(toys).compile(t, flow, blocktest.Capture("keep", &got)), runtime.Options{Workers: 3})
		if want := fmt.Sprintf("sum: b has no frame %d to go with that of a", short); err == nil || !strings.HasPrefix(err.Error(), want) || len(got.Rows) != short {
			t.Errorf("got %v after %d frames, want %s", err, len(got.Rows), want)
		}
	}
}
