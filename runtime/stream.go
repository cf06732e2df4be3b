package runtime

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

const (
	// A source is paused while this many of its positions wait for another source's.
	backlogAhead = 1 << 16
	maxBacklog   = 1 << 26 // values, in all lanes together
)

// A backlog holds what has arrived at a stream input and not been worked on:
// a part of a step, or all that is ahead of a delayed input.
type backlog struct {
	held *graph.Batch
	view graph.Batch // the start of held, as the block sees it
	step int         // see [graph.Setup.Consume]
	// own are the sources that feed no other input of the block.
	own sourceSet
	// broken says that a break follows what is held.
	broken bool
}

func (a *actor) prepareBacklogs() {
	if !slices.ContainsFunc(a.In, isStream) {
		return
	}
	for _, e := range a.in.edges {
		own := a.run.stations[e.From].sources
		for _, other := range a.in.edges {
			if other != e {
				own &^= a.run.stations[other.From].sources
			}
		}
		a.backlog = append(a.backlog, backlog{held: graph.NewBatch(e.Signal), step: a.Consumes[e.Input], own: own})
	}
}

// stepStreams is the step of a block whose inputs are streams.
func (a *actor) stepStreams() message {
	head := a.in.got[0].with(nil)
	if a.ended {
		head.end = true
		return head.nothing()
	}
	breaking, broken, err := a.breaking()
	steps, exact, ended := a.available(head.start)
	// The whole steps get a call before an incomplete last one, so that an error about
	// that one does not lose them.
	last := (ended || broken) && (exact || steps == 0)
	head.end = last && ended
	a.truncated = last && !exact && (!ended || a.run.drain.Err() != nil)
	for i, e := range a.in.edges {
		a.call.In[e.Input] = a.backlog[i].nextSteps(a.in.got[i].data, steps, last)
	}

	c, framed := &a.call, slices.ContainsFunc(a.Out, isFramed)
	c.First, c.Frames, c.End = head.first, a.in.edges[0].Signal.Streams, last
	c.Break, c.Position = last && !ended, head.periods*a.In[0].Period
	if framed {
		c.First, c.Frames = a.framesMade, graph.Lanes
	}
	if idle := !last || c.Break && exact && !a.started; steps == 0 && idle && !a.more {
		head = head.nothing()
	} else if head = a.invoke(head); framed {
		head.frames = min(head.frames, a.run.framesFrom(a.framesMade))
		a.framesMade += int64(head.frames)
	}
	if head.gap = a.passBreak(head.tick, breaking, c.Break && !a.more); framed && !slices.ContainsFunc(a.Out, isStream) {
		head.gap, head.periods = noGap, 0 // frames stand alone
	}
	if err = cmp.Or(err, a.dropConsumed(head.tick)); err != nil && !a.ended {
		a.ended, head.end = true, true
		a.run.fail(head.tick, a.Name, err)
	}
	if !head.end {
		head.open.Store(true)
	}
	return head
}

// available returns the whole steps that every input has, whether those are all
// that there is, and whether every input has ended.
func (a *actor) available(start bool) (steps int, exact, ended bool) {
	steps, most, ended := math.MaxInt, 0, true
	for i := range a.backlog {
		b, m := &a.backlog[i], &a.in.got[i]
		if start {
			b.held.Resize(0)
		}
		positions := b.held.Len
		if m.data != nil {
			positions += m.data.Len
		}
		steps, most = min(steps, positions/b.step), max(most, (positions+b.step-1)/b.step)
		ended = ended && m.end
	}
	return steps, steps == most, ended
}

// nextSteps adds a piece to the backlog. It returns the given number of steps, or at
// the end of the stream all that is held.
func (b *backlog) nextSteps(piece *buffer, steps int, end bool) *graph.Batch {
	b.view.Len = 0
	if piece != nil {
		if b.held.Len == 0 && piece.Len == steps*b.step {
			return piece.Batch
		}
		at := b.held.Len
		b.held.Resize(at + piece.Len)
		b.held.Copy(at, piece.Batch, 0, piece.Len)
	}
	b.view = *b.held
	if !end {
		b.view.Resize(steps * b.step)
	}
	return &b.view
}

// dropConsumed drops what the block has seen, and pauses the sources that run ahead.
func (a *actor) dropConsumed(t *tick) error {
	for i := range a.backlog {
		b, e := &a.backlog[i], a.in.edges[i]
		if rest := b.held.Len - b.view.Len; rest < b.held.Len {
			b.held.Copy(0, b.held, b.view.Len, rest)
			b.held.Resize(rest)
		}
		waiting := b.held.Len - b.step
		if waiting > backlogAhead {
			t.ahead.Or(b.own)
		}
		if waiting > maxBacklog/e.Signal.Lanes() {
			return fmt.Errorf("%d positions from %s wait for its other inputs; those have ended, or come at a lower rate", b.held.Len, e.From.Name)
		}
	}
	return nil
}
