package graph

import "slices"

// Contains reports whether inner is the loop itself or lies inside it, however
// deep. A nil loop stands for the whole graph, and so contains every loop.
func (l *Loop) Contains(inner *Loop) bool {
	for inner != nil && inner != l {
		inner = inner.Outer
	}
	return inner == l
}

// upTo returns the outermost loop round l, or l itself, of at most the given
// level. It is nil if there is none.
func (l *Loop) upTo(level int) (outermost *Loop) {
	for ; l != nil && l.Level <= level; l = l.Outer {
		outermost = l
	}
	return outermost
}

// Closes returns the loop whose iterations a feedback edge joins.
func (e *Edge) Closes() *Loop { return e.To.Loop.upTo(e.Level) }

// A loopFinder remembers each loop's first feedback edge.
type loopFinder struct {
	*compiler
	closing map[*Loop]*edge
}

// findLoops gives each cycle a loop, from the innermost level outward, and adds
// the blocks that must see its iterations.
func (c *compiler) findLoops() {
	f := loopFinder{c, map[*Loop]*edge{}}
	for level := 1; level <= maxLevel; level++ {
		edges := slices.DeleteFunc(c.feedbackEdges(), func(e *edge) bool { return e.level() != level })
		for _, e := range edges {
			if !f.addCycle(e) {
				return
			}
		}
		for _, add := range []func(*Loop, *edge){f.merge, f.addUntil, f.addResent} {
			for _, e := range edges {
				add(e.to.Loop.upTo(level), e)
			}
		}
	}
	for _, b := range c.blocks {
		if b.watches {
			f.addWatcher(b)
		}
	}
	for _, b := range c.blocks {
		f.checkMember(b)
	}
	for _, loop := range c.loops {
		f.chooseInnerStart(loop)
		f.checkLoop(loop)
	}
}

// addCycle puts the cycle that a feedback edge closes into a loop of the edge's
// level. It reports false if the edge closes none at that level.
func (f loopFinder) addCycle(e *edge) bool {
	level := e.level()
	loop := e.to.Loop.upTo(level)
	if loop == nil || loop.Level < level {
		loop = &Loop{Iterations: e.feedback.iterations, Level: level}
		f.loops, f.closing[loop] = append(f.loops, loop), e
		f.include(loop, []*block{e.to}, []*block{e.from})
	}
	if !loop.Contains(e.from.Loop) {
		f.problems.add(e.at, "feedback: %s -> %s closes a cycle only by way of a feedback edge of a higher level; give it that level, or list it under edges",
			e.source(), e.target())
		return false
	}
	return true
}

func (c *compiler) members(loop *Loop) []*block {
	return slices.DeleteFunc(slices.Clone(c.blocks), func(b *block) bool { return !loop.Contains(b.Loop) })
}

// downstreamAt and upstreamAt see the graph as a loop of the given level does. Each
// loop of a lower level is one block, and there is no feedback of a higher level.
func (c *compiler) downstreamAt(level int, from ...*block) blockSet {
	return reach(from, c.edgesAt(level, func(b *block) []*edge { return b.readers }), func(e *edge) *block { return e.to })
}

func (c *compiler) upstreamAt(level int, from ...*block) blockSet {
	return reach(from, c.edgesAt(level, func(b *block) []*edge { return b.feeds }), func(e *edge) *block { return e.from })
}

func (c *compiler) edgesAt(level int, of func(*block) []*edge) func(*block) []*edge {
	visited := map[*Loop]bool{}
	return func(b *block) (edges []*edge) {
		blocks := []*block{b}
		if inner := b.Loop.upTo(level - 1); inner != nil && !visited[inner] {
			blocks, visited[inner] = c.members(inner), true
		}
		for _, member := range blocks {
			edges = append(edges, of(member)...)
		}
		return slices.DeleteFunc(edges, func(e *edge) bool { return e == nil || e.level() > level })
	}
}

// include puts every block on a path from some blocks to others into a loop. A
// loop of a lower level that such a path touches goes in whole.
func (c *compiler) include(loop *Loop, from, to []*block) {
	after, before := c.downstreamAt(loop.Level, from...), c.upstreamAt(loop.Level, to...)
	for _, b := range c.blocks {
		switch other := b.Loop.upTo(maxLevel); {
		case !after[b] || !before[b] || loop.Contains(b.Loop):
		case other == nil:
			b.Loop = loop
		case other.Level < loop.Level:
			other.Outer = loop
		default:
			c.fail(b, b.at, "it would have to follow the iterations of two loops; give each loop its own blocks, or give the outer one \"level: %d\"", other.Level+1)
		}
	}
}

// merge takes in what a feedback edge says of its loop.
func (f loopFinder) merge(loop *Loop, e *edge) {
	fb, streams := e.feedback, e.signal().Streams > 0
	loop.Periods = max(loop.Periods, fb.periods)
	switch {
	case fb.iterations != loop.Iterations:
		f.problems.add(fb.at, "feedback: this edge has %d iterations and another of the same loop %d; give them one number, or give the outer one \"level: %d\"",
			fb.iterations, loop.Iterations, loop.Level+1)
	case fb.periods > 1 && !streams:
		f.problems.add(e.at, "feedback: periods is for a loop of streams, and this one carries frames; leave it out")
	case streams && (fb.level > 1 || fb.resend.block != nil):
		f.problems.add(e.at, "feedback: level and resend are for a loop of frames, and this one carries streams, whose iterations run at once; leave them out")
	}
}

func (f loopFinder) addUntil(loop *Loop, closing *edge) {
	until, at := closing.feedback.until, closing.feedback.at
	b := until.block
	if b == nil {
		return
	}
	switch flag := b.Out[until.output]; {
	case flag.Kind != Bits || flag.Len != 1:
		f.problems.add(at, "feedback: until takes frames of 1 bit, such as a CRC check's \"passed\", but %s gives %v", b.Name, flag)
	case !f.downstreamAt(loop.Level, closing.to)[b]:
		f.problems.add(at, "feedback: until names %s, which the loop does not feed; test one of the loop's outputs", b.Name)
	case loop.Until != nil && (loop.Until != b.Node || loop.UntilOutput != until.output):
		f.problems.add(at, "feedback: the loop already runs until %s says so; keep one test", loop.Until.Name)
	default:
		loop.Until, loop.UntilOutput = b.Node, until.output
		f.include(loop, []*block{closing.to}, []*block{b})
	}
}

// addResent adds the transmitter and the channel to a loop of rounds.
func (f loopFinder) addResent(loop *Loop, closing *edge) {
	b, members := closing.feedback.resend.block, f.members(loop)
	switch {
	case b == nil || closing.signal().Streams > 0:
	case !f.upstreamAt(loop.Level, members...)[b]:
		f.problems.add(closing.feedback.at, "feedback: resend names %s, which does not feed the loop; name the first block of the transmitter that runs in every round", b.Name)
	default:
		loop.Resends = true
		f.include(loop, []*block{b}, members)
	}
}

// addWatcher joins a meter to the last outermost loop upstream of it. A loop of
// rounds has it before any of a lower level: such a loop's cycle may end at the
// combiner, and it reaches round the decoder only by its test or its meters.
func (f loopFinder) addWatcher(b *block) {
	var nearest *Loop
	before := upstream(b)
	for _, loop := range f.loops { // by rising level
		switch {
		case loop.Outer != nil || !slices.ContainsFunc(f.members(loop), func(member *block) bool { return before[member] }):
		case nearest == nil, loop.Resends && loop.Level > nearest.Level, !upstream(f.closing[nearest].to)[f.closing[loop].to]:
			nearest = loop
		}
	}
	if nearest != nil {
		f.include(nearest, f.members(nearest), []*block{b})
	}
}

// chooseInnerStart settles [Loop.Carries].
func (f loopFinder) chooseInnerStart(loop *Loop) {
	var stated InnerStart
	for _, e := range f.feedbackEdges() {
		switch fb := e.feedback; {
		case fb.inner == 0 || e.to.Loop.upTo(fb.level) != loop:
		case stated != 0 && fb.inner != stated:
			f.problems.add(fb.at, "feedback: another edge of the same loop has another value for inner; give them the same")
		default:
			stated = fb.inner
		}
	}
	loop.Carries = loop.Level > 1 && (stated == Carry || stated == 0 && !loop.Resends)
}
