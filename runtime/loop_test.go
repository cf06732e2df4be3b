package runtime_test

import (
	"fmt"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// After n iterations, sum holds n times the frame's index.
const accumulator = `
blocks: {src: index, sum: add, back: add, after: add, last: tally, each: {type: tally, every: on}}
edges: [src -> sum -> back, sum -> after -> last, sum -> each]
feedback: [{edge: back -> sum.b, iterations: 4}]`

func TestLoopFeedsZerosFirstAndLetsTheLastOut(t *testing.T) {
	result := run(t, new(toys).compile(t, parse(t, accumulator)), runtime.Options{Stop: graph.Stop{Frames: 100}})
	if len(result.Counts) != 5 {
		t.Fatalf("%+v", result.Counts)
	}
	for _, count := range result.Counts {
		iterations := int64(count.Iteration)
		if count.Counter == "last" {
			iterations = 4
		}
		if count.BitErrors != iterations*4950 {
			t.Errorf("%+v", count)
		}
	}
	// What nothing will read is not computed: back rests in the last iteration.
	calls := map[string]int64{"src": 4, "sum": 16, "back": 12, "after": 4, "last": 4, "each": 16}
	for _, block := range result.Blocks {
		if block.Calls != calls[block.Block] {
			t.Errorf("%s was called %d times, want %d", block.Block, block.Calls, calls[block.Block])
		}
	}
}

// Each frame adds its index mod 100 until it has 10. One in a hundred never does.
const withStragglers = `
blocks: {src: %s, step: {type: add, modulo: 100}, sum: add, done: {type: reached, level: 10}, join: add, count: tally}
edges: [src -> step -> sum -> done, sum -> join -> count, step -> join.b]
feedback: [{edge: sum -> sum.b, iterations: 200, until: done}]`

func TestEarlyStoppingLatchesEachFrame(t *testing.T) {
	const frames = 6400
	var wantSum, wantSquares, wantIterations int
	for i := range frames {
		step, iterations := i%100, 200
		if step > 0 {
			iterations = (10 + step - 1) / step
		}
		value := iterations*step + step
		wantSum, wantSquares, wantIterations = wantSum+value, wantSquares+value*value, wantIterations+iterations
	}
	calls := map[string]int64{}
	for name, source := range map[string]string{"restarted": "index", "resumed": "index", "kept": "file"} { // only a simulation sets slow frames aside
		for _, workers := range []int{3, 1} {
			toys := &toys{memoryless: name != "restarted"}
			result := run(t, toys.compile(t, parse(t, fmt.Sprintf(withStragglers, source))), runtime.Options{Workers: workers, Stop: graph.Stop{Frames: frames}})
			count, iterations := result.Counts[0], result.Means[0]
			if count.BitErrors != int64(wantSum) || count.SquaredBitErrors != float64(wantSquares) || iterations.Sum != float64(wantIterations) {
				t.Errorf("%s, %d workers: %+v and %+v; want %d, %d and %d", name, workers, count, iterations, wantSum, wantSquares, wantIterations)
			}
			calls[name] = toys.calls.Load()
		}
	}
	if 3*calls["restarted"] > calls["kept"] || calls["resumed"] >= calls["restarted"] {
		t.Errorf("the calls, by what becomes of the slow frames: %v", calls)
	}
}

func TestNoAllocationInSteadyState(t *testing.T) {
	for name, text := range map[string]string{
		"loop": accumulator, "stragglers": fmt.Sprintf(withStragglers, "index"), "streams": noisyStreams,
		"nest": fmt.Sprintf(twoLevels, "carry"), "rounds": fmt.Sprintf(rounds, 100, 4),
	} {
		plan := new(toys).compile(t, parse(t, text))
		allocations := func(batches int64) float64 {
			return testing.AllocsPerRun(1, func() { run(t, plan, runtime.Options{Workers: 1, Stop: graph.Stop{Frames: batches * graph.Lanes}}) })
		}
		// The scheduler's own caches account for a few.
		if short, long := allocations(500), allocations(2500); long > short+50 {
			t.Errorf("%s: %v allocations for 500 batches, and %v for 2500", name, short, long)
		}
	}
}
