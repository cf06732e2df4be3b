package runtime_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// Chase combining: a frame is sent again, and its LLRs are added up, until its CRC passes.
func Example_rounds() {
	flow := graph.New("chase").
		Add("source", "random_bits", graph.Params{"length": "200"}).
		Add("append", "crc_append", graph.Params{"crc": "lte-24a"}).
		Add("map", "mapper", nil).
		Add("noise", "awgn", graph.Params{"esn0": "2"}).
		Add("demap", "demapper", nil).
		Add("combine", "add_llrs", nil).
		Add("decide", "hard_decision", nil).
		Add("check", "crc_check", nil).
		Add("count", "error_counter", graph.Params{"every_iteration": "on"}).
		Connect("source -> append -> map -> noise -> demap -> combine -> decide -> check").
		Connect("check.out -> count.decoded").
		Connect("source -> count.sent").
		Loop(graph.Feedback{Edge: "combine -> combine.second", Iterations: 4, Until: "check.passed", Resend: "noise"})
	plan, err := flow.Compile(blocks.Registry())
	if err != nil {
		log.Fatal(err)
	}
	result, err := runtime.Run(context.Background(), plan, runtime.Options{Stop: graph.Stop{Frames: 100_000}})
	if err != nil {
		log.Fatal(err)
	}
	for _, count := range result.Counts {
		fmt.Printf("after round %d: FER %.1f\n", count.Iteration, count.FER())
	}
	fmt.Printf("%s: %.1f\n", result.Means[0].Probe, result.Means[0].Value())
	// Output:
	// after round 1: FER 1.0
	// after round 2: FER 0.7
	// after round 3: FER 0.2
	// after round 4: FER 0.0
	// check.rounds: 2.9
}

// The inner loop adds up what outer gives it three times, and outer adds the
// result to the frame's index x.
const twoLevels = `
blocks: {src: index, outer: add, inner: add, back: add, after: add, last: tally, each: {type: tally, every: on}}
edges: [src -> outer -> inner -> back, inner -> after -> last, inner -> each]
feedback: [{edge: back -> outer.b, iterations: 3, level: 2, inner: %s}, {edge: inner -> inner.b, iterations: 3}]`

func TestTwoLevelsByHand(t *testing.T) {
	for start, multiples := range map[string][]int64{
		"restart": {3, 12, 39}, // 3·x, 3·(x + 3x), 3·(x + 12x)
		"carry":   {3, 15, 63}, // 3·x, 3x + 3·(x + 3x), 15x + 3·(x + 15x)
		`""`:      {3, 15, 63},
	} {
		result := run(t, new(toys).compile(t, parse(t, fmt.Sprintf(twoLevels, start))), runtime.Options{Stop: graph.Stop{Frames: 100}})
		var got []int64
		for _, count := range result.Counts {
			got = append(got, count.BitErrors/4950)
		}
		if want := append([]int64{multiples[2]}, multiples...); !slices.Equal(got, want) {
			t.Errorf("inner: %s gives %v times the indices, want %v", start, got, want)
		}
		calls := map[string]int64{"src": 4, "outer": 12, "inner": 36, "back": 8, "after": 4, "last": 4, "each": 12}
		for _, block := range result.Blocks {
			if block.Calls != calls[block.Block] {
				t.Errorf("inner: %s: %s was called %d times, want %d", start, block.Block, block.Calls, calls[block.Block])
			}
		}
	}
}

func TestABlockKnowsItsIterationAtEachLevel(t *testing.T) {
	var inner, between []string
	tap := func(output string, seen *[]string) runtime.Tap {
		return runtime.Tap{Output: output, Make: graph.Stateless(func(c *graph.Call) error {
			*seen = append(*seen, fmt.Sprint(c.Iteration, "/", c.Iterations, c.Outer, c.Round))
			return nil
		})}
	}
	plan := new(toys).compile(t, parse(t, `
blocks: {src: index, c: add, b: add, a: add, count: tally}
edges: [src -> c -> b -> a -> count]
feedback: [{edge: a -> a.b, iterations: 2}, {edge: a -> b.b, iterations: 2, level: 3, resend: b}, {edge: a -> c.b, iterations: 1, level: 8}]`))
	run(t, plan, runtime.Options{Stop: graph.Stop{Frames: 1}, Taps: []runtime.Tap{tap("a.out", &inner), tap("b.out", &between)}})
	if want := []string{"0/2 [{0 2} {0 1}] 0", "1/2 [{0 2} {0 1}] 0", "0/2 [{1 2} {0 1}] 1", "1/2 [{1 2} {0 1}] 1"}; !slices.Equal(inner, want) {
		t.Errorf("the innermost block saw %q, want %q", inner, want)
	}
	if want := []string{"0/1 [{0 2} {0 1}] 0", "0/1 [{1 2} {0 1}] 1"}; !slices.Equal(between, want) {
		t.Errorf("the block in the loop of rounds saw %q, want %q", between, want)
	}
}

// Frames 1 to 31 leave the outer loop after one iteration, with an input on which
// the inner loop would then run to its cap. Frame 0 stays, and needs one inner iteration.
func TestFramesThatHaveLeftDoNotHoldTheInnerLoop(t *testing.T) {
	innerCalls := 0
	toys := &toys{hook: func(_ *graph.Env, c *graph.Call) error {
		innerCalls++
		for lane := range c.Out[0].Floats {
			if c.Out[0].Floats[lane] = 0; lane == 0 || c.Outer[0].Iteration == 0 {
				c.Out[0].Floats[lane] = 1
			}
		}
		return nil
	}}
	result := run(t, toys.compile(t, parse(t, `
blocks: {src: {type: file, frames: 32}, outer: add, inner: add, set: hook, fast: {type: reached, level: 1}, join: add, done: {type: reached, level: 2}, count: tally}
edges: [src -> outer -> inner -> set -> fast, set -> join -> done, src -> join.b, set -> count]
feedback: [{edge: set -> inner.b, iterations: 50, until: fast}, {edge: set -> outer.b, iterations: 5, level: 2, until: done}]`)), runtime.Options{})
	want := []runtime.Mean{{Probe: "fast.iterations", Frames: 32, Sum: 31 + 5}, {Probe: "done.level2_iterations", Frames: 32, Sum: 31 + 5}}
	if innerCalls != 5 || !slices.Equal(result.Means, want) {
		t.Errorf("%d calls in the inner loop, and %+v", innerCalls, result.Means)
	}
}

// Each round draws a number below 101, and a frame leaves once they add up to a level.
const rounds = `
blocks: {src: index, noise: draw, sum: add, inner: add, done: {type: reached, level: %d}, count: {type: tally, every: on}}
edges: [src -> noise -> sum -> inner -> done, inner -> count]
feedback: [{edge: inner -> inner.b, iterations: 2}, {edge: sum -> sum.b, iterations: %d, level: 2, resend: noise, until: done}]`

func TestWorkFollowsTheMeanNumberOfRounds(t *testing.T) {
	const frames = 64 * 4 * graph.Lanes
	for _, c := range []struct{ level, limit int }{{20, 4}, {60, 12}, {200, 12}, {200, 3}, {2000, 40}} {
		var total float64
		want := make([]int64, c.limit)
		for frame := range frames {
			sum := 0
			for round := range c.limit {
				if round == 0 || 2*sum < c.level {
					sum, total = sum+drawn(int64(frame), round), total+1
				}
				want[round] += int64(2 * sum)
			}
		}
		for _, workers := range []int{3, 1} {
			result := run(t, new(toys).compile(t, parse(t, fmt.Sprintf(rounds, c.level, c.limit))), runtime.Options{Workers: workers, Stop: graph.Stop{Frames: frames}})
			var got []int64
			for _, count := range result.Counts {
				got = append(got, count.BitErrors)
			}
			if mean := result.Means[0]; !slices.Equal(got, want) || mean.Probe != "done.rounds" || mean.Sum != total {
				t.Errorf("%+v, %d workers: %v and %+v, want %v and %v", c, workers, got, mean, want, total)
			}
			// A batch goes on by itself while more than 3/4 of its lanes are in use.
			if calls := result.Blocks[1].Calls; c.limit <= 16 && float64(calls*graph.Lanes) > total*4/3 {
				t.Errorf("%+v, %d workers: %s ran %d times for %v rounds of a frame", c, workers, result.Blocks[1].Block, calls, total)
			}
		}
	}
}

func TestARandomBlockThatCannotBeRegroupedKeepsItsBatch(t *testing.T) {
	byFirst := graph.Spec{Type: "by_first", Random: true, Inputs: llrs("a"), Outputs: llrs("out"), Setup: func(*graph.Setup) (graph.Maker, error) {
		return new(toys).lanewise(func(c *graph.Call, lane int) { c.Out[0].Floats[lane] = float32(drawn(c.First+int64(lane), c.Round)) }), nil
	}}
	text, options := fmt.Sprintf(rounds, 150, 6), runtime.Options{Stop: graph.Stop{Frames: 1000}}
	want := run(t, new(toys).compile(t, parse(t, text)), options)
	got := run(t, new(toys).compile(t, parse(t, strings.Replace(text, "draw", "by_first", 1)), byFirst), options)
	if !reflect.DeepEqual(got.Counts, want.Counts) {
		t.Errorf("got %+v, want %+v", got.Counts, want.Counts)
	}
}

const endlessNest = `
blocks: {src: index, c: add, b: add, a: add, work: hook, count: tally}
edges: [src -> c -> b -> a -> work -> count]
feedback: [{edge: work -> a.b, iterations: 10000}, {edge: work -> b.b, iterations: 10000, level: 2}, {edge: work -> c.b, iterations: 10000, level: 3}]`

func TestANestEndsAtOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	for want, stop := range map[error]func() error{errBroken: func() error { return errBroken }, context.Canceled: func() error { cancel(); return nil }} {
		toys := &toys{hook: func(_ *graph.Env, c *graph.Call) error {
			clear(c.Out[0].Floats)
			if c.Outer[0].Iteration == 1 && c.Iteration == 7 {
				return stop()
			}
			return nil
		}}
		within := t.Context()
		if errors.Is(want, context.Canceled) {
			within = ctx
		}
		result, err := runtime.Run(within, toys.compile(t, parse(t, endlessNest)), runtime.Options{Workers: 2, Stop: graph.Stop{Frames: 1000}})
		if !errors.Is(err, want) || result.Counts[0].Frames != 0 || toys.made.Load() != toys.closed.Load() {
			t.Errorf("got %v and %+v, want %v", err, result.Counts, want)
		}
	}
}

func TestAFailureAmongRegroupedFramesCountsNoWrongFrame(t *testing.T) {
	text := strings.NewReplacer("sum: add", "sum: add, fails: hook", "noise -> sum", "noise -> fails -> sum").Replace(fmt.Sprintf(rounds, 100, 6))
	toys := &toys{hook: func(_ *graph.Env, c *graph.Call) error {
		if c.Indices != nil && c.Index(0) > 500 {
			return errBroken
		}
		return nil
	}}
	got, err := runtime.Run(t.Context(), toys.compile(t, parse(t, text)), runtime.Options{Workers: 1, Stop: graph.Stop{Frames: 5000}})
	if !errors.Is(err, errBroken) {
		t.Fatal(err)
	}
	if got.Next > 0 {
		want := run(t, toys.compile(t, parse(t, fmt.Sprintf(rounds, 100, 6))), runtime.Options{Stop: graph.Stop{Frames: got.Next}})
		if !reflect.DeepEqual(got.Counts, want.Counts) {
			t.Errorf("got %+v, want %+v", got.Counts, want.Counts)
		}
	}
}

func TestAMeterOfRoundsMustMeasureEveryFrame(t *testing.T) {
	silent := graph.Spec{Type: "silent", Meter: graph.Counter, Inputs: llrs("a"), Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.EveryIteration()
		return graph.Stateless(func(*graph.Call) error { return nil }), nil
	}}
	text := strings.Replace(fmt.Sprintf(rounds, 100, 6), "{type: tally, every: on}", "silent", 1)
	_, err := runtime.Run(t.Context(), new(toys).compile(t, parse(t, text), silent), runtime.Options{Stop: graph.Stop{Frames: 50}})
	testkit.Refused(t, err, "count: it did not measure every frame in round 1")
}

func TestTheGroupsOfRoundsCountTowardsTheMemoryLimit(t *testing.T) {
	const flow = `
blocks: {src: {type: random_bits, length: 100000}, noise: {type: bsc, p: 0.1}, sum: add_llrs, decide: hard_decision, check: {type: crc_check, crc: lte-24a}, count: {type: error_counter}, own: {type: crc_check, crc: lte-24a}}
edges: [src -> noise -> sum -> decide -> check, check.out -> count.decoded, src -> own, own.out -> count.sent]
feedback: [{edge: sum -> sum.second, iterations: %d, until: check.passed, resend: noise}]`
	check := func(rounds int) error { // a batch of LLRs has 12.8 MB
		_, err := runtime.Check(new(toys).compile(t, parse(t, fmt.Sprintf(flow, rounds))), runtime.Options{Memory: 100 << 20})
		return err
	}
	if err := check(2); err != nil {
		t.Error(err)
	}
	testkit.Refused(t, check(10), "raise the memory limit")
}
