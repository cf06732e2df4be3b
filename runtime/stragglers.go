package runtime

import (
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes/regroup"
)

const (
	// At most so many batches wait for their slow frames, in so many bytes.
	maxWaiting   = 64
	waitingBytes = 16 << 20
	// maxGroups bounds the rounds before which frames are regrouped, since each takes memory.
	maxGroups = 16
	// groupsBytes bounds that memory, where frames could start again instead.
	groupsBytes = 64 << 20
)

// stragglers gathers the slow frames of several batches into one, so that a few
// of them do not hold each batch to a loop's cap. A frame's result does not depend
// on its neighbours, so this changes only the time.
//
// If no block keeps state for the frames, they go on with the feedback they had, among
// others that have had as many iterations. Otherwise they start again from the first.
type stragglers struct {
	loop    *looper
	resumes bool // see [layout.resumes]
	// admit asks the worker for another batch, and reports whether one is coming.
	admit func() bool
	pools pools

	waiting, spare []*loopBatch // those that wait are in order
	groups         []*group     // by the iteration at which they start
}

// A group is a batch of frames that belong to others.
type group struct {
	*loopBatch
	regroup.Group[origin]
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

// resumes reports whether a loop's slow frames can go on in another batch from the
// iteration that they have reached.
func (l *layout) resumes(loop *graph.Loop) bool {
	keepsState := func(n *graph.Node) bool { return loop.Contains(n.Loop) && !n.Memoryless }
	return loop.Resends || !slices.ContainsFunc(l.Nodes, keepsState) && l.groupBytes(loop)*int64(groupsOf(loop)) <= groupsBytes
}

// groupsOf returns how many groups a loop has if it resumes.
func groupsOf(loop *graph.Loop) int { return min(loop.Iterations, maxGroups) }

// groupBytes returns the size of what enters a loop, leaves it, and comes round it.
func (l *layout) groupBytes(loop *graph.Loop) (bytes int64) {
	for _, e := range l.Edges {
		if e.Feedback && carriedTo(e) == loop || loop.Contains(e.From.Loop) != loop.Contains(e.To.Loop) {
			bytes += batchBytes(e.Signal)
		}
	}
	return bytes
}

// carriedTo returns the outermost loop whose feedback an edge is.
func carriedTo(e *graph.Edge) *graph.Loop {
	loop := e.Closes()
	for isCarried(loop) {
		loop = loop.Outer
	}
	return loop
}

func newStragglers(l *looper, w *worker) *stragglers {
	s := &stragglers{loop: l, resumes: l.run.resumes(l.Loop), admit: w.askForMore, pools: w.pools, groups: make([]*group, groupsOf(l.Loop))}
	for range w.window {
		s.spare = append(s.spare, l.newBatch())
	}
	return s
}

// wants is asked after each iteration whether a batch's pending frames should be set aside now.
func (s *stragglers) wants(b *loopBatch, idle *regroup.Idle) bool {
	var wanted bool
	if s.resumes {
		wanted = bits.OnesCount32(b.pending) <= graph.Lanes*3/4 && b.next < len(s.groups)
	} else {
		wanted = idle.Restart(b.pending, b.next, s.loop.Iterations)
	}
	// A batch that no frame has left has no results yet, into which the frames could return.
	return wanted && (b.pending != b.entered || b != s.loop.current)
}

// take is called after the iterations of the looper's current batch. Batches
// leave in order, so one with no slow frames waits too if an earlier one does.
func (s *stragglers) take() {
	b := s.loop.current
	s.waiting = append(s.waiting, b)
	s.loop.current, s.spare = s.spare[len(s.spare)-1], s.spare[:len(s.spare)-1]
	var origins [graph.Lanes]origin
	for lane := range regroup.Each(b.pending) {
		origins[lane] = origin{b, lane}
		for i := 0; i < len(b.tallies) && !s.resumes; i++ {
			b.tallies[i].Values[lane] = 0
		}
	}
	s.setAside(b, &origins)
	if s.releaseFinished(); len(s.waiting) > 0 && !s.admit() {
		for start, g := range s.groups {
			if g != nil && g.Len > 0 {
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
	if s.resumes {
		start = b.next
	}
	// A group that fails leaves no frame pending in any batch.
	for left := b.pending; left != 0 && origins[bits.TrailingZeros32(left)].batch.pending != 0; {
		g := s.group(start)
		m := g.Add(left, func(lane int) origin { return origins[lane] })
		for to, from := range m.All() {
			g.indices[to] = origins[from].batch.head.first + int64(origins[from].lane)
		}
		s.move(g.inputs, b.inputs, s.loop.in.edges, m)
		if start > 0 {
			s.move(g.fed, b.fed, s.loop.returns.edges, m)
		}
		if left &^= m.From; g.Len == graph.Lanes {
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
func (s *stragglers) move(dst, src []*buffer, edges []*graph.Edge, m regroup.Move) {
	for i, data := range src {
		if data == nil {
			continue // the link carries only the tick
		}
		if dst[i] == nil {
			dst[i] = s.pools.of(edges[i].Signal).get()
		}
		copyLanes(dst[i].Batch, data.Batch, m)
	}
}

// run iterates a group, and returns the results of each frame that finishes to its origin.
func (s *stragglers) run(start int) {
	g, head := s.groups[start], s.waiting[0].head
	head.frames, g.Len = g.Len, 0
	s.loop.begin(g.loopBatch, head, start)
	s.loop.iterate(g.loopBatch, s.resumes)
	if g.head.frames == 0 {
		s.abandon()
		return
	}
	for left := g.entered; left != 0; {
		b := g.Origins[bits.TrailingZeros32(left)].batch
		left &^= g.giveBack(b, left)
	}
	releaseAll(g.results)
	s.setAside(g.loopBatch, &g.Origins)
}

// giveBack serves the first frames of a set that came in one batch and in the
// order of its lanes, and returns them.
func (g *group) giveBack(b *loopBatch, set laneSet) (from laneSet) {
	var to, doneTo laneSet
	for lane := range regroup.Each(set) {
		o := g.Origins[lane]
		if o.batch != b || to>>o.lane != 0 {
			break
		}
		from, to = from|1<<lane, to|1<<o.lane
		if g.pending>>lane&1 == 0 {
			doneTo |= 1 << o.lane
		}
	}
	for i := range b.tallies {
		addLanes(&b.tallies[i], &g.tallies[i], regroup.Move{To: to, From: from})
	}
	for i := 0; i < len(b.results) && doneTo != 0; i++ {
		copyLanes(b.results[i].Batch, g.results[i].Batch, regroup.Move{To: doneTo, From: from &^ g.pending})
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
			g.Len = 0
		}
	}
}
