package graph

// findLoops gives each cycle a loop, then adds the blocks that must see its
// iterations.
func (c *compiler) findLoops() {
	closing := map[*Loop]*edge{}
	for _, e := range c.feedbackEdges() {
		if e.to.Loop == nil {
			loop := &Loop{Iterations: e.feedback.iterations}
			c.loops, closing[loop] = append(c.loops, loop), e
			c.include(loop, e.to, e.from)
		}
		c.merge(e.to.Loop, e.feedback)
		if e.feedback.periods > 1 && e.from.Out[e.output].Streams == 0 {
			c.problems.add(e.at, "feedback: periods is for a loop of streams, and this one carries frames; leave it out")
		}
	}
	for _, e := range c.feedbackEdges() {
		if until := e.feedback.until; until.block != nil {
			c.addUntil(e, until)
		}
	}
	for _, b := range c.blocks {
		if b.watches {
			c.addWatcher(b, closing)
		}
	}
	for _, b := range c.blocks {
		switch {
		case b.Loop == nil:
		case b.Spec.Sequential:
			c.fail(b, b.at, "a block of type %s sees each batch once, so it cannot stand in a loop", b.Spec.Type)
		case b.Spec.Meter != 0 && b.Loop.Until != nil:
			c.fail(b, b.at, "it cannot report every iteration of a loop that stops early; turn one of the two off")
		}
	}
	for _, loop := range c.loops {
		if e := closing[loop]; e.from.Out[e.output].Streams == 0 {
			c.refuseStreams(loop)
		}
		if c.waitsForItself(loop) {
			c.problems.add(closing[loop].at, "feedback: this loop waits for another, which waits for its last iteration; test each loop by its own outputs")
		}
	}
}

// refuseStreams checks a loop of frames. Each iteration would add to a stream in
// it, so the iterations would no longer work on the same data.
func (c *compiler) refuseStreams(loop *Loop) {
	for _, b := range c.blocks {
		for _, e := range b.readers {
			if out := b.Out[e.output]; out.Streams > 0 && (b.Loop == loop || e.to.Loop == loop) {
				c.fail(b, b.at, "it gives %v in a loop of frames; keep streams outside the loop", out)
			}
		}
	}
}

// waitsForItself reports whether what leaves a loop is needed within it. Nothing
// leaves a loop before all that enters it has arrived.
func (c *compiler) waitsForItself(loop *Loop) bool {
	leaving := func(loop *Loop) (edges []*edge) {
		for _, b := range c.blocks {
			for _, e := range b.readers {
				if b.Loop == loop && e.to.Loop != loop {
					edges = append(edges, e)
				}
			}
		}
		return edges
	}
	var after []*block
	for _, e := range leaving(loop) {
		after = append(after, e.to)
	}
	onward := func(b *block) []*edge {
		if b.Loop != nil {
			return leaving(b.Loop)
		}
		return b.readers
	}
	for b := range reach(after, onward, func(e *edge) *block { return e.to }) {
		if b.Loop == loop {
			return true
		}
	}
	return false
}

// include puts every block on a path from one block to another into a loop.
func (c *compiler) include(loop *Loop, from, to *block) {
	after, before := downstream(from), upstream(to)
	for _, b := range c.blocks {
		switch {
		case !after[b] || !before[b]:
		case b.Loop != nil && b.Loop != loop:
			c.fail(b, b.at, "it would have to follow the iterations of two loops; give each loop its own blocks")
		default:
			b.Loop = loop
		}
	}
}

func (c *compiler) merge(loop *Loop, fb *feedback) {
	loop.Periods = max(loop.Periods, fb.periods)
	if fb.iterations != loop.Iterations {
		c.problems.add(fb.at, "feedback: this edge has %d iterations and another of the same loop %d; give them one number",
			fb.iterations, loop.Iterations)
	}
}

func (c *compiler) addUntil(closing *edge, until end) {
	b, loop, at := until.block, closing.to.Loop, closing.feedback.at
	switch flag := b.Out[until.output]; {
	case flag.Kind != Bits || flag.Len != 1:
		c.problems.add(at, "feedback: until takes frames of 1 bit, such as a CRC check's \"passed\", but %s gives %v", b.Name, flag)
	case !downstream(closing.to)[b]:
		c.problems.add(at, "feedback: until names %s, which the loop does not feed; test one of the loop's outputs", b.Name)
	case loop.Until != nil && (loop.Until != b.Node || loop.UntilOutput != until.output):
		c.problems.add(at, "feedback: the loop already runs until %s says so; keep one test", loop.Until.Name)
	default:
		loop.Until, loop.UntilOutput = b.Node, until.output
		c.include(loop, closing.to, b)
	}
}

// addWatcher joins a meter to the last loop upstream of it.
func (c *compiler) addWatcher(b *block, closing map[*Loop]*edge) {
	var nearest *Loop
	before := upstream(b)
	for _, loop := range c.loops {
		if head := closing[loop].to; before[head] && (nearest == nil || !upstream(closing[nearest].to)[head]) {
			nearest = loop
		}
	}
	if nearest != nil {
		c.include(nearest, closing[nearest].to, b)
	}
}
