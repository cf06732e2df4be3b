package sova

import (
	"errors"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Decoder decodes frames of one code and length. It takes its memory at first
// use and keeps it. It is not safe for concurrent use.
type Decoder struct {
	engine engine
	frame  *trellis.Frame
	window window
}

// NewDecoder returns a decoder for a frame. One that bites its tail is decoded as a
// circle, with ten constraint lengths more on either side.
func NewDecoder(frame *trellis.Frame, config Config) (*Decoder, error) {
	if frame == nil || frame.Code() == nil {
		return nil, refuse.ErrNoFrame
	}
	code, steps := frame.Code(), frame.Steps()
	w := window{to: steps, stop: steps, known: true, tail: frame.MessageBits() / code.Inputs(), period: steps}
	if frame.Termination() == trellis.TailBiting {
		margin := 10 * (code.TailSteps() + 1)
		w.from, w.to, w.tail, w.known = -margin, steps+margin, steps+margin, false
	}
	e, err := newEngine(code, config, w.to-w.from)
	if err != nil {
		return nil, err
	}
	return &Decoder{engine: e, frame: frame, window: w}, nil
}

// Decode decodes one frame, or many that lie end to end in each slice. No frame
// affects another, and the vector kernels take as long for 32 as for one.
func (d *Decoder) Decode(llrs *trellis.LLRs[float32]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	frames := max(len(llrs.Channel)/d.frame.CodeBits(), 1)
	return d.decode(data{LLRs: llrs, row: 1, code: d.frame.CodeBits(), message: d.frame.MessageBits(), lanes: frames})
}

// DecodeBatch is Decode for 32 frames side by side: value i of frame l is
// element i*32+l of a slice.
func (d *Decoder) DecodeBatch(llrs *trellis.LLRs[float32]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	return d.decode(data{LLRs: llrs, row: lanes.N, code: 1, message: 1, lanes: lanes.N})
}

func (d *Decoder) decode(frames data) error {
	err := errors.Join(frames.CheckLengths(d.frame, frames.lanes), d.engine.checkNumbers(frames.LLRs, 0))
	if err == nil {
		d.engine.decode(frames, d.window)
	}
	return err
}

// Memory returns a bound on the bytes that decoding takes.
func (d *Decoder) Memory() int64 { return d.engine.memory() }
