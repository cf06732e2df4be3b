package graph

import (
	"slices"
	"strings"
)

// sort puts each block after those that feed it, feedback aside, and reports
// the cycles that make that impossible.
func (c *compiler) sort() {
	var sorted, path []*block
	done := map[*block]bool{}
	var visit func(*block)
	visit = func(b *block) {
		path = append(path, b)
		for _, e := range b.feeds {
			if e == nil || e.feedback != nil || done[e.from] {
				continue
			}
			if start := slices.Index(path, e.from); start >= 0 {
				c.reportCycle(e, path[start:])
				continue
			}
			visit(e.from)
		}
		path = path[:len(path)-1]
		sorted, done[b] = append(sorted, b), true
	}
	for _, b := range c.blocks {
		if !done[b] {
			visit(b)
		}
	}
	c.blocks = sorted
}

// reportCycle reports a cycle with no feedback edge. Its blocks are listed against the flow of data.
func (c *compiler) reportCycle(closing *edge, cycle []*block) {
	names := []string{cycle[0].Name}
	for i, b := range slices.Backward(cycle) {
		names, b.broken = append(names, b.Name), true
		// An edge into an optional input, such as a prior, is the likely one.
		for _, e := range b.feeds {
			if e != nil && e.from == cycle[(i+1)%len(cycle)] && b.Spec.Inputs[e.input].Optional {
				closing = e
			}
		}
	}
	c.problems.add(closing.at, "the cycle %s has no feedback edge; move one of its edges to feedback, as in {edge: %s -> %s, iterations: 8}",
		strings.Join(names, " -> "), closing.source(), closing.target())
}

type blockSet map[*block]bool

// downstream returns the given blocks and all that they feed, however indirectly.
func downstream(from ...*block) blockSet {
	return reach(from, func(b *block) []*edge { return b.readers }, func(e *edge) *block { return e.to })
}

// upstream returns the given blocks and all that feed them.
func upstream(from ...*block) blockSet {
	return reach(from, func(b *block) []*edge { return b.feeds }, func(e *edge) *block { return e.from })
}

// reach follows edges to their far end.
func reach(from []*block, edges func(*block) []*edge, far func(*edge) *block) blockSet {
	reached := blockSet{}
	for pending := slices.Clone(from); len(pending) > 0; pending = pending[1:] {
		if b := pending[0]; !reached[b] {
			reached[b] = true
			for _, e := range edges(b) {
				if e != nil {
					pending = append(pending, far(e))
				}
			}
		}
	}
	return reached
}

// prune drops the blocks whose work reaches no end.
func (c *compiler) prune() {
	var ends []*block
	for _, b := range c.blocks {
		if len(b.Out) == 0 || b.Spec.Meter != 0 || len(b.Writes) > 0 {
			ends = append(ends, b)
		}
	}
	if len(ends) == 0 {
		c.problems.add(location{file: c.Name}, "the flow has no end, so it would do nothing; add a counter or a writer")
	}
	// A loop's test is an end too, and may itself need another loop.
	var live blockSet
	for known := 0; known < len(ends); {
		live, known = upstream(ends...), len(ends)
		for _, e := range c.feedbackEdges() {
			if until := e.feedback.until.block; live[e.to] && until != nil && !live[until] {
				ends = append(ends, until)
			}
		}
	}
	c.blocks = slices.DeleteFunc(c.blocks, func(b *block) bool { return !live[b] })
	for _, b := range c.blocks {
		b.readers = slices.DeleteFunc(b.readers, func(e *edge) bool { return !live[e.to] })
	}
}
