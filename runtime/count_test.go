package runtime_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// Frame i has i mod 3 bit errors at one counter, and i mod 2 at the other.
const twoCounters = `
blocks: {src: index, three: {type: add, modulo: 3}, two: {type: add, modulo: 2}, often: tally, seldom: tally}
edges: [src -> three -> often, src -> two -> seldom]`

func run(t *testing.T, plan *graph.Plan, options runtime.Options) runtime.Result {
	t.Helper()
	result, err := runtime.Run(t.Context(), plan, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestPointStopsAtAnExactFrame(t *testing.T) {
	plan := new(toys).compile(t, parse(t, twoCounters))
	for _, workers := range []int{1, 2, 7} {
		// The 1001st odd index is 2001.
		result := run(t, plan, runtime.Options{Workers: workers, Stop: graph.Stop{Errors: 1001, Frames: 5000}})
		often := result.Counts[0]
		if result.StoppedBy != runtime.ByErrors || result.Next != 2002 ||
			often.Frames != 2002 || often.FrameErrors != 1334 || often.BitErrors != 2001 || often.SquaredBitErrors != 667*5 {
			t.Errorf("%d workers: %+v", workers, result)
		}
		if failed := result.Counts[1].FailedFrames; len(failed) != 32 || failed[0] != 1 || failed[31] != 63 {
			t.Errorf("%d workers: the first failures are %v", workers, failed)
		}
		result = run(t, plan, runtime.Options{Workers: workers, Stop: graph.Stop{Errors: 1001, Frames: 101}})
		if result.StoppedBy != runtime.ByFrames || result.Counts[1].Frames != 101 || result.Counts[1].FrameErrors != 50 {
			t.Errorf("%d workers: %+v", workers, result)
		}
	}
}

func TestTimeLimitCountsSomething(t *testing.T) {
	result := run(t, new(toys).compile(t, parse(t, twoCounters)), runtime.Options{Stop: graph.Stop{Time: time.Nanosecond}})
	if result.StoppedBy != runtime.ByTime || result.Counts[0].Frames == 0 {
		t.Errorf("%+v", result)
	}
}

const noisyStreams = `
blocks: {src: {type: random_bits, length: 0}, map: mapper, noise: {type: awgn, ebn0: 3}, demap: demapper, decide: hard_decision,
  count: {type: error_counter, stretch: 50}}
edges: [src -> map -> noise -> demap -> decide -> count.decoded, src -> count.sent]`

func TestResumedAndSharedRunsCountTheSame(t *testing.T) {
	const frames = 13_001 // three jobs of streams and a part of one
	for name, text := range map[string]string{"frames": twoCounters, "streams": noisyStreams} {
		plan := new(toys).compile(t, parse(t, text))
		whole := run(t, plan, runtime.Options{Workers: 1, Stop: graph.Stop{Frames: frames}})
		want := whole.Counts[0]

		var resumed runtime.Result
		for _, limit := range []int64{5, 32, 4100, 4100, frames} {
			resumed = run(t, plan, runtime.Options{Workers: 3, From: resumed, Stop: graph.Stop{Frames: limit}})
		}
		if want.Frames != frames || !reflect.DeepEqual(resumed.Counts, whole.Counts) {
			t.Errorf("%s: resumed %+v, whole %+v", name, resumed.Counts, whole.Counts)
		}

		var sum runtime.Count
		for i := range 5 {
			options := runtime.Options{Shard: runtime.Shard{Index: i + 1, Count: 5}, Stop: graph.Stop{Frames: 4200}}
			options.From = run(t, plan, options)
			options.Stop.Frames = frames
			shard := run(t, plan, options)
			sum.Frames, sum.BitErrors = sum.Frames+shard.Counts[0].Frames, sum.BitErrors+shard.Counts[0].BitErrors
			if shard.StoppedBy != runtime.ByFrames || shard.Next != frames {
				t.Errorf("%s: shard %d stopped by %q at %d", name, i+1, shard.StoppedBy, shard.Next)
			}
		}
		if sum.Frames != frames || sum.BitErrors != want.BitErrors {
			t.Errorf("%s: the shards sum to %+v, want %+v", name, sum, want)
		}
	}
}

func TestSeedChangesTheNoise(t *testing.T) {
	plan := new(toys).compile(t, parse(t, noisyStreams))
	count := func(seed uint64) runtime.Count {
		return run(t, plan, runtime.Options{Seed: seed, Stop: graph.Stop{Frames: 1000}}).Counts[0]
	}
	if reflect.DeepEqual(count(1), count(2)) {
		t.Error("two seeds gave the same errors")
	}
}

func TestRefusedOptions(t *testing.T) {
	simulation := new(toys).compile(t, parse(t, twoCounters))
	data := new(toys).compile(t, parse(t, strings.Replace(twoCounters, "index", "file", 1)))
	check := func(plan *graph.Plan, options runtime.Options) error {
		_, err := runtime.Check(plan, options)
		return err
	}
	for want, err := range map[string]error{
		"no shard 3/2":        check(simulation, runtime.Options{Shard: runtime.Shard{Index: 3, Count: 2}}),
		"cannot be negative":  check(simulation, runtime.Options{Stop: graph.Stop{Frames: -1}}),
		"the limit is":        check(simulation, runtime.Options{Memory: 100}),
		"has other counters":  check(simulation, runtime.Options{From: runtime.Result{Counts: []runtime.Count{{Counter: "x"}}}}),
		"only a simulation c": check(data, runtime.Options{Shard: runtime.Shard{Index: 1, Count: 2}}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
