package runtime

import "github.com/softflow-fec/softflow/graph"

// progress is how far the loops round a block are with a batch. The innermost
// one's looper changes it only between iterations, when no block reads it.
type progress struct {
	// passes has one for each loop, the innermost first. Before them stands a loop
	// of one iteration, which a block is shown if the innermost resends: every
	// round is then a fresh start to it.
	passes  []graph.Pass
	resends bool
	round   int

	pending laneSet             // the frames that have left none of the loops
	indices *[graph.Lanes]int64 // see [graph.Call.Indices]
}

// announce returns the message that starts a batch's next iteration.
func (l *looper) announce(b *loopBatch) message {
	p := &l.progress
	p.passes = append(p.passes[:0], graph.Pass{Iterations: 1}, graph.Pass{Iteration: b.next, Iterations: l.Iterations})
	p.round, p.pending, p.indices = 0, b.pending, b.indices
	if outer := b.head.progress; outer != nil {
		p.passes, p.round = append(p.passes, outer.passes[1:]...), outer.round
	}
	if p.resends = l.Resends; p.resends {
		p.round = b.next
	}
	m := b.head
	m.iteration, m.progress = b.next, p
	if b.next == l.Iterations-1 {
		m.last |= lastOf(l.Loop)
	}
	return m
}

// describe tells a block which iteration each loop is in. Outside them p is nil.
func (p *progress) describe(c *graph.Call) {
	if p == nil {
		c.Iterations = 1
		return
	}
	passes := p.passes[1:]
	if p.resends {
		passes = p.passes
	}
	c.Iteration, c.Iterations, c.Outer = passes[0].Iteration, passes[0].Iterations, passes[1:]
	c.Round, c.Indices = p.round, p.indices
}
