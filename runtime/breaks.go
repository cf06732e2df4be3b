package runtime

import "fmt"

// A gap says where a link stands in a break of its stream. A break takes several
// ticks if a block needs several calls to end its stream, and the sources are paused
// meanwhile, so no later data can catch up with it.
type gap uint8

const (
	noGap     gap = iota
	gapComing     // a block upstream is still giving out what came before
	gapHere       // after this message's data
)

// noteBreak passes on what a source of one stream has said in its call.
func (a *actor) noteBreak(head message) message {
	c := &a.call
	a.periods = c.Position / max(a.Out[0].Period, 1)
	if head.periods = a.periods; c.Break && !a.ended {
		head.gap, c.Position = gapHere, 0
	}
	return head
}

// breaking reports whether a break is on its way to any input, and whether it has
// reached them all. A stream that goes on unbroken would no longer be in step.
func (a *actor) breaking() (some, all bool, err error) {
	all = true
	var hit, spared string
	for i := range a.backlog {
		b, m := &a.backlog[i], &a.in.got[i]
		b.broken = b.broken || m.gap == gapHere
		all = all && (b.broken || m.end)
		if from := a.in.edges[i].From.Name; b.broken || m.gap == gapComing {
			some, hit = true, from
		} else if !m.end {
			spared = from
		}
	}
	if some && spared != "" {
		err = fmt.Errorf("the stream from %s has a break and that from %s has none, so they are no longer in step; carry both in one input, or join frames", hit, spared)
	}
	return some, some && all, err
}

// passBreak returns what the block's readers learn of a break.
func (a *actor) passBreak(t *tick, breaking, passed bool) gap {
	state := noGap
	if passed {
		state, a.started = gapHere, false
		for i := range a.backlog {
			a.backlog[i].broken = false
		}
	} else if breaking && !a.ended {
		state = gapComing
		t.more.Store(true)
	}
	return state
}
