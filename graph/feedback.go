package graph

import (
	"slices"
	"strconv"

	"github.com/softflow-fec/softflow/internal/words"
)

// A feedback holds what a feedback edge says of its loop.
type feedback struct {
	iterations int
	periods    int
	until      end // its block is nil without early stopping
	at         place
}

var (
	iterationsParam = Param{Type: Int, Min: 1, Max: 10_000}
	periodsParam    = Param{Type: Int, Min: 1, Max: 1 << 16}
)

func (w *wiring) readFeedback(decl feedbackDecl) *feedback {
	fb := &feedback{periods: 1, at: decl.iterations.at}
	if g, ok := w.expand(decl.iterations, "feedback"); ok {
		v, err := iterationsParam.parse(g.value)
		if g.value == "" {
			w.problems.add(g.at, "feedback: the number of iterations is missing; add \"iterations: 8\"")
		} else if err != nil {
			w.problems.add(g.at, "feedback: iterations%s: %v", g.origin(), err)
		}
		fb.iterations = int(v.whole)
	}
	if g, ok := w.expand(decl.periods, "feedback"); ok && g.value != "" {
		v, err := periodsParam.parse(g.value)
		if err != nil {
			w.problems.add(g.at, "feedback: periods%s: %v", g.origin(), err)
		}
		fb.periods = int(v.whole)
	}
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

// Last stands for the last iteration of a block's loop; see [Param.TakesLast].
const Last = "last"

// numberLastIterations replaces Last in the settings by the number that it stands
// for, so that a flow has the same stored results whichever of the two it writes.
func (c *compiler) numberLastIterations(settings map[string]string) {
	for _, b := range c.blocks {
		iterations := 1
		if b.Loop != nil {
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
