package runtime

import (
	"io"
	"slices"
)

// stepSource is the step of a block with no inputs. Its message comes from the
// worker, and says which frames or streams the job has.
func (a *actor) stepSource() message {
	head := a.in.got[0]
	counts := (a.external || a.run.mode == single) && slices.ContainsFunc(a.Out, isFramed)
	limit := a.run.Stop.Frames
	if !a.ended && (a.run.halted.Load() || head.end && !a.external || counts && limit > 0 && a.framesMade >= limit) {
		a.ended = true
		a.run.blockEnded(head.tick, a.station, io.EOF)
	}
	head.end, head.first, head.periods = a.ended, head.first+a.breaks, a.periods
	if a.ended || head.paused&a.sources != 0 {
		return a.report(head.nothing())
	}

	if a.call.Break { // only now have all the blocks seen the end of that stream
		a.breaks++
		head.first++
	}
	a.call.First, a.call.Frames, a.call.End, a.call.Break = head.first, head.frames, false, false
	if counts {
		a.call.First, a.call.Frames = a.framesMade, a.run.framesFrom(a.framesMade)
	} else if len(a.Out) > 0 && isStream(a.Out[0]) {
		a.call.Frames = a.Out[0].Streams
	}
	head = a.invoke(head)
	a.framesMade += int64(head.frames)
	if len(a.Out) > 0 && a.Out[0].Streams == 1 {
		head = a.noteBreak(head)
	}
	return a.report(head)
}

func (a *actor) report(head message) message {
	if !head.end {
		head.going.Or(a.sources)
		head.open.Store(true)
	}
	return head
}
