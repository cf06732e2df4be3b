package runtime_test

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/runtime"
	"pgregory.net/rapid"
)

const modulus = 101

// A design is a random flow, with what it makes of each frame worked out plainly.
type design struct {
	*rapid.T
	flow   *graph.Flow
	blocks int
	// outputs are those that later blocks may read, and values has a row for each.
	outputs []string
	values  [][]int
	// iterations has those of each frame in the loops of nests that stop early,
	// by the block that feeds back.
	iterations map[string][]int
}

func (d *design) add(typ string, params graph.Params, from ...string) string {
	d.blocks++
	name := fmt.Sprint("b", d.blocks)
	d.flow.Add(name, typ, params)
	for i, source := range from {
		d.flow.Connect(source + " -> " + name + []string{".a", ".b"}[i])
	}
	return name
}

func (d *design) sum(from ...string) string {
	return d.add("add", graph.Params{"modulo": strconv.Itoa(modulus)}, from...)
}

func (d *design) pick() (string, []int) {
	i := rapid.IntRange(0, len(d.outputs)-1).Draw(d.T, "output")
	return d.outputs[i], d.values[i]
}

func (d *design) offer(name string, value func(frame int) int) {
	values := make([]int, len(d.values[0]))
	for frame := range values {
		values[frame] = value(frame)
	}
	d.outputs, d.values = append(d.outputs, name), append(d.values, values)
}

func (d *design) grow() {
	if rapid.Bool().Draw(d.T, "nest") {
		d.growNest()
		return
	}
	a, x := d.pick()
	b, y := d.pick()
	if rapid.Bool().Draw(d.T, "plain") {
		d.offer(d.sum(a, b), func(f int) int { return (x[f] + y[f]) % modulus })
		return
	}
	head := d.sum(a)
	tail := d.sum(head, b)
	feedback := graph.Feedback{Edge: tail + " -> " + head + ".b", Iterations: rapid.IntRange(1, 30).Draw(d.T, "iterations")}
	level := modulus
	if rapid.Bool().Draw(d.T, "stops early") {
		level = rapid.IntRange(0, modulus).Draw(d.T, "level")
		feedback.Until = d.add("reached", graph.Params{"level": strconv.Itoa(level)}, tail)
	}
	d.flow.Loop(feedback)
	last := func(f int) (head, tail int) {
		for i := 0; i == 0 || i < feedback.Iterations && tail < level; i++ {
			head = (x[f] + tail) % modulus
			tail = (head + y[f]) % modulus
		}
		return head, tail
	}
	d.offer(head, func(f int) int { head, _ := last(f); return head })
	d.offer(tail, func(f int) int { _, tail := last(f); return tail })
}

func TestRandomGraphs(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		frames := rapid.IntRange(1, 400).Draw(t, "frames")
		onData := rapid.Bool().Draw(t, "on data")
		d := &design{T: t, flow: graph.New("random"), values: [][]int{make([]int, frames)}, iterations: map[string][]int{}}
		options := runtime.Options{Workers: rapid.IntRange(1, 5).Draw(t, "workers")}
		if onData {
			d.outputs = []string{d.add("file", graph.Params{"frames": strconv.Itoa(frames)})}
		} else {
			d.outputs, options.Stop.Frames = []string{d.add("index", nil)}, int64(frames)
		}
		for frame := range frames {
			d.values[0][frame] = frame
		}
		for range rapid.IntRange(0, 6).Draw(t, "parts") {
			d.grow()
		}

		// The hook fails from some batch on, or never.
		failsAt := graph.Lanes * rapid.IntRange(0, 30).Draw(t, "failing batch")
		toys := &toys{memoryless: rapid.Bool().Draw(t, "memoryless"), hook: func(_ *graph.Env, c *graph.Call) error {
			if c.First >= int64(failsAt) {
				return errBroken
			}
			return nil
		}}
		good := min(frames, failsAt)
		source, values := d.pick()
		hook := d.add("hook", nil, source)
		want := map[string][]int{d.add("tally", nil, hook): values}
		for range rapid.IntRange(0, 3).Draw(t, "counters") {
			source, values := d.pick()
			want[d.add("tally", nil, source)] = values
		}
		var written blocktest.Data
		if onData {
			d.flow.Add("out", "keep", nil).Connect(hook + " -> out")
		}

		plan := toys.compile(t, d.flow, blocktest.Capture("keep", &written))
		result, err := runtime.Run(t.Context(), plan, options)
		if errors.Is(err, errBroken) != (good < frames) || (err == nil) != (good == frames) {
			t.Fatalf("got %v with %d of %d frames good", err, good, frames)
		}
		for _, count := range result.Counts {
			var sum, squares int
			for _, v := range want[count.Counter][:good] {
				sum, squares = sum+v, squares+v*v
			}
			if count.Frames != int64(good) || count.BitErrors != int64(sum) || count.SquaredBitErrors != float64(squares) {
				t.Fatalf("got %+v, want %d frames, %d errors, %d squared", count, good, sum, squares)
			}
		}
		d.checkIterations(plan.View(), result.Means, good)
		if onData && !slices.EqualFunc(written.Floats(), values[:good], func(a float32, b int) bool { return int(a) == b }) {
			t.Fatalf("wrote %v, want %v", written.Floats(), values[:good])
		}
		if toys.made.Load() != toys.closed.Load() {
			t.Fatalf("%d blocks were made and %d closed", toys.made.Load(), toys.closed.Load())
		}
	})
}
