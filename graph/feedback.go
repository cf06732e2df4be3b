package graph

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/softflow-fec/softflow/internal/words"
)

// A feedback holds what a feedback edge says of its loop.
type feedback struct {
	iterations int
	periods    int
	until      end // its block is nil without early stopping
	level      int
	inner      InnerStart
	resend     end // its block is nil unless the iterations are rounds
	at         location
}

// InnerStart is what an inner loop starts from in each iteration of the loop round
// it. The zero value is Restart in a loop that resends, and Carry in any other.
type InnerStart uint8

// The starts.
const (
	// Carry goes on from the feedback that each frame last left the inner loop with.
	Carry InnerStart = iota + 1
	// Restart feeds zeros back in the inner loop's first iteration, every time.
	Restart
)

// String returns the word that flow files use, or "" for the zero value.
func (s InnerStart) String() string {
	if s == 0 {
		return ""
	}
	return words.Constant(int(s)-1, "InnerStart", innerParam.Choices...)
}

// maxLevel is how deep loops can nest.
const maxLevel = 8

// level is 0 unless the edge is a feedback edge.
func (e *edge) level() int {
	if e.feedback == nil {
		return 0
	}
	return e.feedback.level
}

var (
	iterationsParam = Param{Type: Int, Min: 1, Max: 10_000}
	periodsParam    = Param{Type: Int, Min: 1, Max: 1 << 16}
	levelParam      = Param{Type: Int, Min: 1, Max: maxLevel}
	innerParam      = Param{Choices: []string{"carry", "restart"}}
)

func (w *wiring) readFeedback(decl feedbackDecl) *feedback {
	fb := &feedback{periods: 1, level: 1, at: decl.iterations.at}
	if g, ok := w.expand(decl.iterations, "feedback"); ok {
		v, err := iterationsParam.parse(g.value)
		if g.value == "" {
			w.problems.add(g.at, "feedback: the number of iterations is missing; add \"iterations: 8\"")
		} else if err != nil {
			w.problems.add(g.at, "feedback: iterations%s: %v", g.origin(), err)
		}
		fb.iterations = int(v.whole)
	}
	if v, ok := w.readOption(decl.periods, "periods", periodsParam); ok {
		fb.periods = int(v.whole)
	}
	w.readNesting(decl, fb)
	until, ok := w.expand(decl.until, "feedback")
	if ok && until.value != "" {
		if e := w.end(until.value, false, true, until.at); e.output >= 0 {
			fb.until = e
		}
	}
	if g, ok := w.expand(decl.earlyStop, "feedback"); ok && g.value != "" {
		switch on, err := words.Bool(g.value); {
		case err != nil:
			w.problems.add(g.at, "feedback: early_stop%s: %v", g.origin(), err)
		case !on:
			fb.until = end{}
		case until.value == "":
			w.problems.add(g.at, "feedback: early_stop is on, but nothing says when; add \"until\" with an output such as check.passed")
		}
	}
	return fb
}

// readOption reports false if a key of a feedback entry is not given, or is wrong.
func (w *wiring) readOption(t text, key string, param Param) (value, bool) {
	g, ok := w.expand(t, "feedback")
	if !ok || g.value == "" {
		return value{}, false
	}
	v, err := param.parse(g.value)
	if err != nil {
		w.problems.add(g.at, "feedback: %s%s: %v", key, g.origin(), err)
	}
	return v, err == nil
}

func (w *wiring) readNesting(decl feedbackDecl, fb *feedback) {
	if v, ok := w.readOption(decl.level, "level", levelParam); ok {
		fb.level = int(v.whole)
	}
	if v, ok := w.readOption(decl.inner, "inner", innerParam); ok {
		fb.inner = InnerStart(slices.Index(innerParam.Choices, v.text) + 1)
		if fb.level == 1 {
			w.problems.add(decl.inner.at, "feedback: inner is for a loop round another, and this one has level 1; put it on the outer loop's edge, with \"level: 2\"")
		}
	}
	if v, ok := w.readOption(decl.resend, "resend", Param{}); ok {
		if e := w.end(v.text, true, false, decl.resend.at); e.input >= 0 {
			fb.resend = e
		}
	}
}

// nestingSettings is empty for a loop that neither nests nor resends.
func (fb *feedback) nestingSettings() (text string) {
	if fb.level > 1 {
		text += fmt.Sprintf(", level %d", fb.level)
	}
	if fb.resend.block != nil {
		text += ", resending from " + fb.resend.block.Name
	}
	if fb.inner != 0 {
		text += ", inner loops " + fb.inner.String()
	}
	return text
}

// Last stands for the last iteration of a block's loop; see [Param.TakesLast].
const Last = "last"

// numberLastIterations replaces Last in the settings by the number that it stands
// for, so that a flow has the same stored results whichever of the two it writes.
func (c *compiler) numberLastIterations(settings map[string]string) {
	for _, b := range c.blocks {
		iterations := 1
		if b.Loop != nil && !b.Loop.Resends { // as in Call.Iterations
			iterations = b.Loop.Iterations
		}
		for _, param := range b.Spec.Params {
			if key := b.Name + "." + param.Name; param.TakesLast && settings[key] == Last {
				settings[key] = strconv.Itoa(iterations)
			}
		}
	}
}

func (c *compiler) feedbackEdges() []*edge {
	var edges []*edge
	for _, b := range c.blocks {
		for _, e := range b.feeds {
			if e != nil && e.feedback != nil {
				edges = append(edges, e)
			}
		}
	}
	return edges
}

// checkFeedback refuses a feedback edge that closes no cycle, unless a mistake
// that is already reported may have broken the cycle.
func (c *compiler) checkFeedback() {
	for _, e := range c.feedbackEdges() {
		if !downstream(e.to)[e.from] && !slices.ContainsFunc(c.blocks, func(b *block) bool { return b.broken }) {
			c.problems.add(e.at, "feedback: %s -> %s closes no cycle, since %s does not lead back to %s; list it under edges",
				e.source(), e.target(), e.to.Name, e.from.Name)
		}
	}
}
