package runtime

import (
	"math/bits"

	"github.com/softflow-fec/softflow/graph"
)

const (
	// At most so many batches wait for their slow frames, in so many bytes.
	maxWaiting   = 64
	waitingBytes = 16 << 20
)

// stragglers gathers the slow frames of several batches into one, so that a few
// of them do not hold each batch to a loop's cap. They start again from the
// first iteration. A frame's result does not depend on its neighbours, so this
// changes only the time.
type stragglers struct {
	loop *looper
	// admit asks the worker for another batch, and reports whether one is coming.
	admit func() bool

	waiting []passage // in order; the first n are in use
	n       int
	inputs  []*buffer
	slow    passage
	filled  int // lanes of inputs
}

// patience decides when to set a batch's slow frames aside: once the lanes that
// idled for them have cost as much as running them again would, at worst.
type patience struct{ idled int }

func (p *patience) runsOut(pending, done, limit int) bool {
	const moving = graph.Lanes / 2 // costs about half an iteration
	again := pending*limit + moving
	p.idled += graph.Lanes - pending
	return pending <= graph.Lanes/2 && p.idled > again && again < graph.Lanes*(limit-done)
}

// window returns how many batches a copy of the graph may have in flight, and
// the loop that makes use of more than one.
func (l *layout) window() (int, *graph.Loop) {
	var early *graph.Loop
	for loop := range l.iterations {
		early = loop
	}
	if !l.simulation || len(l.iterations) != 1 {
		return 1, nil
	}
	waits := map[*graph.Node]bool{}
	for _, e := range l.Edges {
		if e.From.Loop == early && e.From.Spec.Random {
			return 1, nil // its numbers follow the lanes' indices
		}
		waits[e.To] = waits[e.To] || waits[e.From] || e.From.Loop == early
	}
	bytes := int64(1)
	for _, e := range l.Edges {
		if waits[e.To] && e.To.Loop != early && (!waits[e.From] || e.From.Loop == early) {
			bytes += batchBytes(e.Signal)
		}
	}
	if window := min(waitingBytes/bytes, maxWaiting); window > 1 {
		return int(window), early
	}
	return 1, nil
}

func newStragglers(l *looper, w *worker) *stragglers {
	s := &stragglers{loop: l, admit: w.askForMore, waiting: make([]passage, w.window)}
	s.slow.results = make([]*buffer, len(l.exitPools))
	for i := range s.waiting {
		s.waiting[i].results = make([]*buffer, len(l.exitPools))
	}
	for _, e := range l.in.edges {
		s.inputs = append(s.inputs, w.pools.of(e.Signal).get())
	}
	return s
}

// take is handed each batch after its iterations. Batches leave in order, so one
// with no slow frames waits too if an earlier one does.
func (s *stragglers) take(p *passage, inputs []*buffer) {
	count := bits.OnesCount32(p.pending)
	if s.filled+count > graph.Lanes {
		s.flush()
	}
	if s.n == 0 && count == 0 {
		s.loop.finish(p)
		return
	}
	if count > 0 {
		for i, input := range inputs {
			copyLanes(s.inputs[i].Batch, input.Batch, firstLanes(count)<<s.filled, p.pending)
		}
		s.filled += count
	}
	s.waiting[s.n], *p = *p, s.waiting[s.n]
	s.n++
	if !s.admit() {
		s.flush()
	}
}

func (s *stragglers) flush() {
	slow := &s.slow
	slow.head = s.waiting[0].head
	slow.head.frames = s.filled
	s.loop.iterate(slow, s.inputs, false)
	lane := 0
	for i := range s.n {
		p := &s.waiting[i]
		if slow.head.frames == 0 {
			p.abandon()
		}
		for j, result := range p.results {
			if p.pending != 0 {
				copyLanes(result.Batch, slow.results[j].Batch, p.pending, firstLanes(bits.OnesCount32(p.pending))<<lane)
			}
		}
		for ; p.pending != 0; p.pending, lane = p.pending&(p.pending-1), lane+1 {
			p.iterations[bits.TrailingZeros32(p.pending)] = slow.iterations[lane]
		}
		s.loop.finish(p)
	}
	releaseAll(slow.results)
	s.n, s.filled = 0, 0
}
