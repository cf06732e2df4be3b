// Package bridge moves data between the batches of a graph and plain slices that
// pass through channels, as those of go-streams do. An [Intake] is a block fed by a
// channel, an [Outflow] is one that feeds a channel, and a [Checker] finds bad input.
//
// All values are float32, a bit being 0 or 1, and frames lie end to end. To read or
// write bytes, add a format or a place with package blocks/ends, which does all this.
package bridge

import (
	"io"
	"time"

	"github.com/softflow-fec/softflow/graph"
)

// streamPiece is the most positions that a stream's batch holds.
const streamPiece = 1 << 16

// Never is the latency at which only a full batch, or the last, leaves.
const Never time.Duration = -1

// Intake is a block that gathers a source's elements into batches.
type Intake struct {
	// Append adds an element's values, laid out as [Width] says, to
	// those held. Its error follows the values that it returns.
	Append func(held []float32, element any) ([]float32, error)
	// End returns the error, if any, with which the source has closed.
	End func() error
	// Latency is the longest that a whole frame waits for its batch to fill.
	// A stream waits only at [Never].
	Latency time.Duration
	// Stop, once closed, ends the input without waiting for the source.
	Stop <-chan struct{}
	// Position is where the values since the last break began; see [graph.Call].
	Position int64

	env    *graph.Env
	source <-chan any
	layout layout
	timer  *time.Timer
	held   []float32
	given  int       // of held
	since  time.Time // when the oldest whole frame held came
	broken bool      // a stream breaks after what is held
	err    error
}

// Open connects the intake to its source and to a block's only output.
func (in *Intake) Open(env *graph.Env, source <-chan any) {
	in.env, in.source, in.layout = env, source, newLayout(env.Out[0])
	in.timer = time.NewTimer(time.Hour)
	in.timer.Stop()
}

// Break is for Append to call where the input is interrupted. It returns the values
// held without the part of a frame, and has a stream break after them.
func (in *Intake) Break(held []float32) []float32 {
	in.broken = in.layout.Streams > 0
	return held[:len(held)-len(held)%in.layout.unit]
}

// Work implements [graph.Block].
func (in *Intake) Work(c *graph.Call) error {
	most := c.Frames
	if in.layout.Streams > 0 {
		most = streamPiece
	}
	for waiting := true; waiting && in.err == nil && !in.broken && in.whole() < most; {
		waiting = in.receive()
	}
	if err := in.env.Context.Err(); err != nil {
		return err
	}
	n := min(in.whole(), most)
	if c.Position = in.Position; in.broken && n == in.whole() {
		c.Break, in.broken = true, false
	}
	if n == 0 {
		return in.err
	}
	if in.layout.Streams == 0 {
		c.Frames = n
	}
	if c.Out[0] != nil {
		in.layout.fill(c.Out[0], in.held[in.given:][:n*in.layout.unit])
	}
	in.given += n * in.layout.unit
	return nil
}

// whole counts the frames, or the positions of a stream, that are held.
func (in *Intake) whole() int { return (len(in.held) - in.given) / in.layout.unit }

// receive takes one element. It returns false if the batch should leave instead.
func (in *Intake) receive() bool {
	select {
	case <-in.Stop: // ahead of a source that is always ready
		in.err = io.EOF
		return false
	default:
	}
	var due <-chan time.Time
	if in.whole() > 0 && in.Latency != Never {
		wait := in.Latency - time.Since(in.since)
		if wait <= 0 || in.layout.Streams > 0 {
			return in.receiveReady()
		}
		in.timer.Reset(wait)
		due = in.timer.C
	}
	select {
	case element, open := <-in.source:
		in.accept(element, open)
	case <-in.Stop:
		in.err = io.EOF
	case <-due:
		return false
	case <-in.env.Context.Done():
		return false
	}
	return true
}

func (in *Intake) receiveReady() bool {
	select {
	case element, open := <-in.source:
		in.accept(element, open)
		return true
	default:
		return false
	}
}

func (in *Intake) accept(element any, open bool) {
	if in.given > 0 {
		in.held, in.given = in.held[:copy(in.held, in.held[in.given:])], 0
	}
	if in.whole() == 0 {
		in.since = time.Now()
	}
	if open {
		in.held, in.err = in.Append(in.held, element)
		return
	}
	if in.err = in.End(); in.err == nil {
		in.err = io.EOF
	}
}
