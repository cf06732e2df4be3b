package runtime_test

import (
	"slices"
	"strconv"

	"github.com/softflow-fec/softflow/graph"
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
