package runtime_test

import (
	"errors"
	"fmt"
	goruntime "runtime"
	"sync/atomic"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// Every other frame fails. A copy has four blocks, or three beside a file that all share.
const halfWrong = `
blocks: {src: %s, hook: hook, two: {type: add, modulo: 2}, count: tally}
edges: [src -> hook -> two -> count]`

func withCores(t *testing.T, cores int) {
	before := goruntime.GOMAXPROCS(cores)
	t.Cleanup(func() { goruntime.GOMAXPROCS(before) })
}

func TestShortRunsMakeFewCopies(t *testing.T) {
	for _, c := range []struct {
		source        string
		cores         int
		stop          graph.Stop
		mostCopies    int64
		neededBatches int64
	}{
		{"index", 2, graph.Stop{Errors: 100}, 2, 7},
		{"index", 2, graph.Stop{Frames: 1000}, 2, 32},
		{"{type: file, frames: 100}", 2, graph.Stop{}, 2, 4},
		{"index", 64, graph.Stop{Errors: 10}, 1, 1},
		{"index", 64, graph.Stop{Errors: 100}, 13, 7},
	} {
		withCores(t, c.cores)
		toys := &toys{hook: func(*graph.Env, *graph.Call) error { return nil }}
		result := run(t, toys.compile(t, parse(t, fmt.Sprintf(halfWrong, c.source))), runtime.Options{Workers: 64, Stop: c.stop})
		if copies := (toys.made.Load() + 3) / 4; copies > c.mostCopies || (result.Next+graph.Lanes-1)/graph.Lanes != c.neededBatches {
			t.Errorf("%+v: %d copies counted %d frames", c, copies, result.Next)
		}
	}
}

// The first batches wait for each other, so the run ends only if all the workers start.
func TestLongRunsUseEveryWorker(t *testing.T) {
	const workers = 8
	for _, c := range []struct {
		cores     int
		stop      graph.Stop
		meetingAt int64 // the first of the batches that wait
	}{
		{workers, graph.Stop{Frames: 1000}, 0},
		{workers, graph.Stop{Errors: 1000}, 0},
		{2, graph.Stop{Frames: 10_000}, 16 * workers},
	} {
		withCores(t, c.cores)
		var arrived atomic.Int64
		met := make(chan struct{})
		toys := &toys{hook: func(_ *graph.Env, call *graph.Call) error {
			if call.First/graph.Lanes >= c.meetingAt {
				if arrived.Add(1) == workers {
					close(met)
				}
				<-met
			}
			return nil
		}}
		run(t, toys.compile(t, parse(t, fmt.Sprintf(halfWrong, "index"))), runtime.Options{Workers: workers, Stop: c.stop})
		if made := toys.made.Load(); made != 4*workers {
			t.Errorf("%+v: %d blocks were made", c, made)
		}
	}
}

func TestLateCopyThatCannotBeMadeFailsTheRun(t *testing.T) {
	withCores(t, 1)
	made := 0
	once := graph.Spec{Type: "once", Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.SetOutput("out", graph.Signal{Kind: graph.LLRs, Len: 1})
		return func(*graph.Env) (graph.Block, error) {
			if made++; made > 1 {
				return nil, errBroken
			}
			return graph.Func(func(*graph.Call) error { return nil }), nil
		}, nil
	}}
	toys := &toys{hook: func(*graph.Env, *graph.Call) error { return nil }}
	result, err := runtime.Run(t.Context(), toys.compile(t, parse(t, fmt.Sprintf(halfWrong, "once")), once), runtime.Options{Workers: 2})
	if !errors.Is(err, errBroken) || result.Next == 0 || toys.closed.Load() != toys.made.Load() {
		t.Errorf("%v after %d frames, with %d of %d blocks closed", err, result.Next, toys.closed.Load(), toys.made.Load())
	}
}
