package runtime_test

import (
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
	"pgregory.net/rapid"
)

// A nest is a random loop round another, or round nothing, with a plain model of it.
// In each iteration head = input + feedback, the inner loop works on head, and
// the sum of its result and a constant is the output and the feedback.
type nest struct {
	inner      *nest
	iterations int
	threshold  int  // of the test
	shared     bool // the test is the inner loop's
	carries    bool
	resends    bool // the input is a number drawn for the frame and the round

	head, tail, test string
	fed, spent       int  // the model's feedback, and its iterations on a frame
	passed           bool // its test
}

// addNest adds loops from the given level inward.
func (d *design) addNest(level int, input, constant string, mayResend bool) *nest {
	n := &nest{iterations: rapid.IntRange(1, 5).Draw(d.T, "iterations"), threshold: modulus}
	feedback := graph.Feedback{Iterations: n.iterations, Level: level}
	if n.resends = mayResend && rapid.Bool().Draw(d.T, "resends"); n.resends {
		input = d.add("draw", nil, input)
		feedback.Resend = input
	}
	n.head = d.sum(input)
	result := n.head
	if level > 1 {
		n.inner = d.addNest(rapid.IntRange(1, level-1).Draw(d.T, "level"), n.head, constant, mayResend && !n.resends)
		feedback.Inner = rapid.SampledFrom([]graph.InnerStart{0, graph.Carry, graph.Restart}).Draw(d.T, "inner")
		result, n.carries = n.inner.tail, feedback.Inner == graph.Carry || feedback.Inner == 0 && !n.resends
	}
	n.tail = d.sum(result, constant)
	switch test := rapid.SampledFrom([]string{"none", "own", "own", "shared"}).Draw(d.T, "test"); {
	case test == "own":
		n.threshold = rapid.IntRange(0, modulus).Draw(d.T, "threshold")
		n.test = d.add("reached", graph.Params{"level": strconv.Itoa(n.threshold)}, n.tail)
	case test == "shared" && n.inner != nil && n.inner.test != "":
		n.test, n.shared = n.inner.test, true
	}
	feedback.Edge, feedback.Until = n.tail+" -> "+n.head+".b", n.test
	d.flow.Loop(feedback)
	return n
}

func (n *nest) forget() {
	for ; n != nil; n = n.inner {
		n.fed = 0
	}
}

func (n *nest) pass(frame, input, constant int) int {
	for i := range n.iterations {
		if n.resends {
			input = drawn(int64(frame), i)
		}
		result := (input + n.fed) % modulus
		if n.inner != nil {
			if !n.carries {
				n.inner.forget()
			}
			result = n.inner.pass(frame, result, constant)
		}
		n.fed, n.spent = (result+constant)%modulus, n.spent+1
		if n.passed = n.fed >= n.threshold; n.shared {
			n.passed = n.inner.passed
		}
		if n.passed {
			break
		}
	}
	return n.fed
}

// growNest offers the last output of each loop of a nest, and notes the iterations
// that each frame takes in those that stop early.
func (d *design) growNest() {
	a, x := d.pick()
	b, y := d.pick()
	outermost := d.addNest(rapid.IntRange(1, 4).Draw(d.T, "level"), a, b, true)
	for n := outermost; n != nil; n = n.inner {
		var spent []int
		d.offer(n.tail, func(f int) int {
			outermost.forget()
			n.spent = 0
			outermost.pass(f, x[f], y[f])
			spent = append(spent, n.spent)
			return n.fed
		})
		if n.test != "" {
			d.iterations[n.tail] = spent
		}
	}
}

// checkIterations compares the means, which come in the order of the loops, with the model's.
func (d *design) checkIterations(view *graph.View, means []runtime.Mean, frames int) {
	early := slices.DeleteFunc(slices.Clone(view.Loops), func(loop *graph.Loop) bool { return loop.Until == nil })
	for _, e := range view.Edges {
		spent := d.iterations[e.From.Name]
		if !e.Feedback || spent == nil {
			continue
		}
		sum := 0
		for _, n := range spent[:frames] {
			sum += n
		}
		if mean := means[slices.Index(early, e.Closes())]; mean.Sum != float64(sum) || mean.Frames != int64(frames) {
			d.Fatalf("got %+v, want %d iterations for %d frames", mean, sum, frames)
		}
	}
}

// tangle returns a flow with feedback edges, tests and resent inputs anywhere, most
// of which the compiler must refuse. Its source has the type $source.
func tangle(t *rapid.T) *graph.Flow {
	d := &design{T: t, flow: graph.New("tangle").Var("source", "index")}
	names := []string{d.add("$source", nil)}
	pick := func(from []string) string { return rapid.SampledFrom(from).Draw(t, "block") }
	sometimes := func() bool { return rapid.IntRange(0, 2).Draw(t, "sometimes") == 0 }
	var open []int // the blocks whose second input is left for feedback
	for i := range rapid.IntRange(1, 7).Draw(t, "blocks") {
		switch last := names[i]; rapid.SampledFrom([]string{"join", "draw", "open", "open"}).Draw(t, "kind") {
		case "join":
			names = append(names, d.sum(pick(names), pick(names)))
		case "draw":
			names = append(names, d.sum(d.add("draw", nil, last), last))
		default:
			names, open = append(names, d.sum(last)), append(open, i+1)
		}
	}
	for _, head := range open {
		level := rapid.IntRange(1, 3).Draw(t, "level")
		feedback := graph.Feedback{Edge: pick(names[head:]) + " -> " + names[head] + ".b", Level: level, Iterations: 5 - level}
		if sometimes() {
			feedback.Until = d.add("reached", graph.Params{"level": "30"}, pick(names[head:]))
		}
		if sometimes() {
			feedback.Resend = pick(names[1 : head+1])
		}
		d.flow.Loop(feedback)
	}
	for _, name := range []string{names[len(names)-1], pick(names)} {
		d.add("tally", graph.Params{"every": strconv.FormatBool(sometimes())}, name)
	}
	return d.flow
}

// Frames from a file are never regrouped, and a tap makes every output needed.
func TestWhateverCompilesRunsAndCountsAlike(t *testing.T) {
	nests := 0
	rapid.Check(t, func(t *rapid.T) {
		flow, registry := tangle(t), testkit.Must(blocks.Registry().With((&toys{memoryless: rapid.Bool().Draw(t, "memoryless")}).specs()...))
		plan, err := flow.Compile(registry)
		if err != nil {
			return
		}
		view, options := plan.View(), runtime.Options{Workers: 2, Stop: graph.Stop{Frames: 300}}
		if slices.ContainsFunc(view.Loops, func(loop *graph.Loop) bool { return loop.Outer != nil }) {
			nests++
		}
		got := testkit.Must(runtime.Run(t.Context(), plan, options))
		for _, e := range view.Edges {
			options.Taps = append(options.Taps, runtime.Tap{Output: e.Source(), Make: graph.Stateless(func(*graph.Call) error { return nil })})
		}
		want := testkit.Must(runtime.Run(t.Context(), testkit.Must(flow.Compile(registry, graph.Var{Name: "source", Value: "file"})), options))
		if !reflect.DeepEqual(got.Counts, want.Counts) || !reflect.DeepEqual(got.Means, want.Means) || got.Counts[0].Frames != 300 {
			t.Fatalf("got %+v %+v, want %+v %+v", got.Counts, got.Means, want.Counts, want.Means)
		}
	})
	t.Log(nests, "flows had nested loops")
}
