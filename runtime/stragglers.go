package runtime

import (
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

const (
	// At most so many batches wait for their slow frames, in so many bytes.
	maxWaiting   = 64
	waitingBytes = 16 << 20
	// maxGroups bounds the rounds before which frames are regrouped, since each takes memory.
	maxGroups = 16
)

// stragglers gathers the slow frames of several batches into one, so that a few
// of them do not hold each batch to a loop's cap. A frame's result does not depend
// on its neighbours, so this changes only the time.
//
// The frames start again from the first iteration, since a block may have kept state
// for them. In a loop of rounds none has, so they go on with the feedback they had.
type stragglers struct {
	loop *looper
	// admit asks the worker for another batch, and reports whether one is coming.
	admit func() bool
	pools pools

	waiting, spare []*loopBatch // those that wait are in order
	groups         []*group     // by the iteration at which they start
}

// A group is a batch of frames that belong to others.
type group struct {
	*loopBatch
	filled  int // lanes
	origins [graph.Lanes]origin
}

// An origin is the batch that a frame came in, and its lane there.
type origin struct {
	batch *loopBatch
	lane  int
}

// window returns how many batches a copy of the graph may have in flight, and
// the loop that makes use of more than one.
func (l *layout) window() (int, *graph.Loop) {
	early := slices.DeleteFunc(slices.Clone(l.Loops), func(loop *graph.Loop) bool { return loop.Until == nil || loop.Outer != nil })
	if !l.simulation || len(early) != 1 {
		return 1, nil
	}
	inside := func(n *graph.Node) bool { return early[0].Contains(n.Loop) }
	waits := map[*graph.Node]bool{}
	for _, e := range l.Edges {
		if inside(e.From) && e.From.Spec.Random && !e.From.Regroups {
			return 1, nil // its numbers follow the lanes' indices
		}
		waits[e.To] = waits[e.To] || waits[e.From] || inside(e.From)
	}
	bytes := tallyBytes * int64(len(l.tallied(early[0])))
	for _, e := range l.Edges {
		if waits[e.To] && !inside(e.To) && (!waits[e.From] || inside(e.From)) {
			bytes += batchBytes(e.Signal)
		}
	}
	if window := min(waitingBytes/bytes, maxWaiting); window > 1 {
		return int(window), early[0]
	}
	return 1, nil
}

// groupsOf returns how many groups a loop's stragglers may have.
func groupsOf(loop *graph.Loop) int {
	if loop.Resends {
		return min(loop.Iterations, maxGroups)
	}
	return 1
}

func newStragglers(l *looper, w *worker) *stragglers {
	s := &stragglers{loop: l, admit: w.askForMore, pools: w.pools, groups: make([]*group, groupsOf(l.Loop))}
	for range w.window {
		s.spare = append(s.spare, l.newBatch())
	}
	return s
}

// wants reports whether a batch's pending frames should be set aside now, after
// its lanes have been idle for so many iterations in all.
func (s *stragglers) wants(b *loopBatch, idled int) bool {
	pending, limit := bits.OnesCount32(b.pending), s.loop.Iterations
	switch {
	case b.pending == b.entered && b == s.loop.current:
		return false // it has no results yet, into which the frames could return
	case s.loop.Resends:
		return pending <= graph.Lanes*3/4 && b.next < len(s.groups)
	}
	// Wait until the idle lanes have cost as much as starting again would, at worst.
	const moving = graph.Lanes / 2 // costs about half an iteration
	again := pending*limit + moving
	return pending <= graph.Lanes/2 && idled > again && again < graph.Lanes*(limit-b.next)
}

// take is called after the iterations of the looper's current batch. Batches
// leave in order, so one with no slow frames waits too if an earlier one does.
func (s *stragglers) take() {
	b := s.loop.current
	s.waiting = append(s.waiting, b)
	s.loop.current, s.spare = s.spare[len(s.spare)-1], s.spare[:len(s.spare)-1]
	var origins [graph.Lanes]origin
	for lane := range eachLane(b.pending) {
		origins[lane] = origin{b, lane}
		for i := 0; i < len(b.tallies) && !s.loop.Resends; i++ {
			b.tallies[i].Values[lane] = 0
		}
	}
	s.setAside(b, &origins)
	if s.releaseFinished(); len(s.waiting) > 0 && !s.admit() {
		for start, g := range s.groups {
			if g != nil && g.filled > 0 {
				s.run(start)
			}
		}
		s.releaseFinished()
	}
}

func (s *stragglers) releaseFinished() {
	n := 0
	for ; n < len(s.waiting) && s.waiting[n].pending == 0; n++ {
		s.loop.finish(s.waiting[n])
	}
	s.spare, s.waiting = append(s.spare, s.waiting[:n]...), slices.Delete(s.waiting, 0, n)
}

// setAside moves a batch's pending frames to a group, and runs that if it is full.
func (s *stragglers) setAside(b *loopBatch, origins *[graph.Lanes]origin) {
	defer releaseAll(b.fed)
	start := 0
	if s.loop.Resends {
		start = b.next
	}
	// A group that fails leaves no frame pending in any batch.
	for left := b.pending; left != 0 && origins[bits.TrailingZeros32(left)].batch.pending != 0; {
		g := s.group(start)
		var from, to laneSet
		for lane := range eachLane(left) {
			if o := origins[lane]; g.filled < graph.Lanes {
				g.origins[g.filled], g.indices[g.filled] = o, o.batch.head.first+int64(o.lane)
				from, to, g.filled = from|1<<lane, to|1<<g.filled, g.filled+1
			}
		}
		s.move(g.inputs, b.inputs, s.loop.in.edges, to, from)
		if start > 0 {
			s.move(g.fed, b.fed, s.loop.returns.edges, to, from)
		}
		if left &^= from; g.filled == graph.Lanes {
			s.run(start)
		}
	}
}

func (s *stragglers) group(start int) *group {
	if s.groups[start] == nil {
		s.groups[start] = &group{loopBatch: s.loop.newBatch()}
		s.groups[start].indices = new([graph.Lanes]int64)
	}
	return s.groups[start]
}

// move copies some lanes of the data on each edge, to buffers that it takes as needed.
func (s *stragglers) move(dst, src []*buffer, edges []*graph.Edge, to, from laneSet) {
	for i, data := range src {
		if data == nil {
			continue // the link carries only the tick
		}
		if dst[i] == nil {
			dst[i] = s.pools.of(edges[i].Signal).get()
		}
		copyLanes(dst[i].Batch, data.Batch, to, from)
	}
}

// run iterates a group, and returns the results of each frame that finishes to its origin.
func (s *stragglers) run(start int) {
	g, head := s.groups[start], s.waiting[0].head
	head.frames, g.filled = g.filled, 0
	s.loop.begin(g.loopBatch, head, start)
	s.loop.iterate(g.loopBatch, s.loop.Resends)
	if g.head.frames == 0 {
		s.abandon()
		return
	}
	for left := g.entered; left != 0; {
		b := g.origins[bits.TrailingZeros32(left)].batch
		left &^= g.giveBack(b, left)
	}
	releaseAll(g.results)
	s.setAside(g.loopBatch, &g.origins)
}

// giveBack serves the first frames of a set that came in one batch and in the
// order of its lanes, and returns them.
func (g *group) giveBack(b *loopBatch, set laneSet) (from laneSet) {
	var to, doneTo laneSet
	for lane := range eachLane(set) {
		o := g.origins[lane]
		if o.batch != b || to>>o.lane != 0 {
			break
		}
		from, to = from|1<<lane, to|1<<o.lane
		if g.pending>>lane&1 == 0 {
			doneTo |= 1 << o.lane
		}
	}
	for i := range b.tallies {
		addLanes(&b.tallies[i], &g.tallies[i], to, from)
	}
	for i := 0; i < len(b.results) && doneTo != 0; i++ {
		copyLanes(b.results[i].Batch, g.results[i].Batch, doneTo, from&^g.pending)
	}
	b.pending &^= doneTo
	return from
}

// abandon gives up all that waits. The failure counts as the oldest batch's, so
// none of the later ones is wanted.
func (s *stragglers) abandon() {
	for _, b := range s.waiting {
		b.abandon()
	}
	for _, g := range s.groups {
		if g != nil {
			g.filled = 0
		}
	}
}
