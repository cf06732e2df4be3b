package graph

// checkMember refuses a block that cannot stand in the loop that it is in.
func (c *compiler) checkMember(b *block) {
	switch {
	case b.Loop == nil:
	case b.Spec.Sequential:
		c.fail(b, b.at, "a block of type %s sees each batch once, so it cannot stand in a loop", b.Spec.Type)
	case b.Spec.Meter == 0:
	case b.Loop.Outer != nil:
		c.fail(b, b.at, "a meter reports the iterations of an outermost loop, so an inner loop cannot depend on it; put it on a branch of its own")
	case b.Loop.Until != nil && !b.Loop.Resends:
		c.fail(b, b.at, "it cannot report every iteration of a loop that stops early; turn one of the two off")
	}
}

func (f loopFinder) checkLoop(loop *Loop) {
	closing := f.closing[loop]
	if closing.signal().Streams == 0 && loop.Outer == nil {
		f.refuseStreams(loop)
	}
	if f.waitsForItself(loop) {
		f.problems.add(closing.at, "feedback: this loop waits for another, which waits for its last iteration; test each loop by its own outputs")
	}
	for outer := loop.Outer; outer != nil && loop.Resends; outer = outer.Outer {
		if outer.Resends {
			f.problems.add(closing.at, "feedback: this loop lies inside another with resend, and a frame has only one count of rounds; keep resend on one of them")
			break
		}
	}
}

// refuseStreams checks a loop of frames. Each iteration would add to a stream in
// it, so the iterations would no longer work on the same data.
func (c *compiler) refuseStreams(loop *Loop) {
	for _, b := range c.blocks {
		for _, e := range b.readers {
			if out := e.signal(); out.Streams > 0 && (loop.Contains(b.Loop) || loop.Contains(e.to.Loop)) {
				c.fail(b, b.at, "it gives %v in a loop of frames; keep streams outside the loop", out)
			}
		}
	}
}

// waitsForItself reports whether what leaves a loop is needed within it. Nothing
// leaves a loop before all that enters it has arrived.
func (c *compiler) waitsForItself(loop *Loop) bool {
	// An outer loop's feedback arrives in that loop's next iteration, so nothing waits for it.
	leaving := func(blocks []*block, inside *Loop) (edges []*edge) {
		for _, b := range blocks {
			for _, e := range b.readers {
				outer := e.feedback != nil && e.to.Loop.upTo(e.level()).Contains(loop)
				if !outer && (inside == nil || !inside.Contains(e.to.Loop)) {
					edges = append(edges, e)
				}
			}
		}
		return edges
	}
	var after []*block
	for _, e := range leaving(c.members(loop), loop) {
		after = append(after, e.to)
	}
	onward := func(b *block) []*edge {
		var beside *Loop // the outermost loop round b that is not also round the given one
		for l := b.Loop; !l.Contains(loop); l = l.Outer {
			beside = l
		}
		if beside != nil {
			return leaving(c.members(beside), beside)
		}
		return leaving([]*block{b}, nil)
	}
	for b := range reach(after, onward, func(e *edge) *block { return e.to }) {
		if loop.Contains(b.Loop) {
			return true
		}
	}
	return false
}
