package bcjr

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Stream decodes endless streams that start in state 0, in constant memory. How
// the input is cut into pieces has no effect on the output. It is not safe for
// concurrent use.
//
// Each window is decoded as a frame of its own, with an overlap on either side
// over which α and β converge. So the windows of one stream fill a vector's lanes.
type Stream struct {
	decoder *Decoder
	code    *trellis.Code
	streams int

	// A window's frame has lead + window + overlap steps. The lead is the overlap before the
	// window. Erased steps precede it, which take α from state 0 to any state.
	lead, window, overlap int

	channel, prior []float32 // from the lead of the next window on
	held           int       // steps in them
	done           int64     // steps put out
	frames         trellis.LLRs[float32]
}

// NewStream returns a decoder for 1 to 32 streams side by side: value i of
// stream l is element i*streams+l of a slice. The schedules Full and Forward
// stand for Sliding and Combined, and Window is by default 8 times Overlap.
func NewStream(code *trellis.Code, config Config, streams int) (*Stream, error) {
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if err := refuse.Streams(streams); err != nil {
		return nil, err
	}
	s := &Stream{code: code, streams: streams, overlap: cmp.Or(config.Overlap, Overlap(code, 0))}
	s.lead, s.window = code.TailSteps()+s.overlap, cmp.Or(config.Window, 8*s.overlap)
	if err := checkWindow(config.Window, config.Overlap); err != nil {
		return nil, err
	}
	frame, err := code.Frame((s.lead+s.window+s.overlap)*code.Inputs(), trellis.Open)
	if err != nil {
		return nil, err
	}
	config.Window, config.Overlap, config.Schedule = 0, 0, config.Schedule.withinWindow()
	if s.decoder, err = NewDecoder(frame, config); err != nil {
		return nil, err
	}
	return s, nil
}

// Delay returns the largest number of steps that are in and not yet out.
func (s *Stream) Delay() int { return s.window + s.overlap - 1 }

// Memory returns a bound on the bytes that decoding takes.
func (s *Stream) Memory() int64 {
	d := s.decoder
	return d.batchBytes + d.float64Bytes() + 2*4*lanes.N*portValues(d.frame)
}

// Reset drops what is held, to begin new streams.
func (s *Stream) Reset() { s.held, s.done = 0, 0 }

// Decode takes the next piece, of any whole number of steps, from Channel and
// Prior. It sets each output that is not nil to the steps that are now ready,
// and allocates only if one lacks room for the piece and [Stream.Delay] more.
func (s *Stream) Decode(llrs *trellis.LLRs[float32]) error {
	if err := s.check(llrs); err != nil {
		return err
	}
	if s.held == 0 {
		s.begin()
	}
	llrs.Posterior, llrs.Extrinsic, llrs.CodeExtrinsic = llrs.Posterior[:0], llrs.Extrinsic[:0], llrs.CodeExtrinsic[:0]
	k, n := s.widths()
	for channel, prior := llrs.Channel, llrs.Prior; len(channel) > 0; {
		steps := copy(s.channel[s.held*n:], channel) / n
		channel = channel[steps*n:]
		if room := s.prior[s.held*k:][:steps*k]; prior == nil {
			clear(room)
		} else {
			prior = prior[copy(room, prior):]
		}
		s.held += steps
		if err := s.emit(llrs, (s.held-s.lead-s.overlap)/s.window*s.window, false); err != nil {
			return err
		}
	}
	return nil
}

// Finish is Decode for the last piece, which may be empty. It puts out all that
// is held, so that as many steps have left as came, and then resets.
func (s *Stream) Finish(llrs *trellis.LLRs[float32]) error {
	if err := s.Decode(llrs); err != nil {
		return err
	}
	defer s.Reset()
	k, n := s.widths()
	for s.held > s.lead {
		clear(s.channel[s.held*n:])
		clear(s.prior[s.held*k:])
		if err := s.emit(llrs, min(s.held-s.lead, s.window), true); err != nil {
			return err
		}
	}
	return nil
}

// widths returns the values in a step of all streams: of message and code bits.
func (s *Stream) widths() (k, n int) {
	return s.code.Inputs() * s.streams, s.code.Outputs() * s.streams
}

func (s *Stream) check(llrs *trellis.LLRs[float32]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	k, n := s.widths()
	return cmp.Or(refuse.PartSteps(llrs.Channel, llrs.Prior, n, k),
		s.checkNumbers("Channel", llrs.Channel, n), s.checkNumbers("Prior", llrs.Prior, k))
}

func (s *Stream) checkNumbers(name string, values []float32, width int) error {
	i := s.decoder.ops.FirstNaN(values)
	if i < 0 {
		return nil
	}
	taken := s.done + int64(max(s.held-s.lead, 0))
	return fmt.Errorf("%s[%d] is NaN, at position %d of stream %d; an LLR of 0 stands for an unknown bit",
		name, i, (taken*int64(width)+int64(i))/int64(s.streams), i%s.streams)
}

// begin puts known zeros before time 0, which hold α in state 0.
func (s *Stream) begin() {
	k, n := s.widths()
	if s.channel == nil {
		steps := s.lead + lanes.N/s.streams*s.window + s.overlap
		s.channel, s.prior = make([]float32, steps*n), make([]float32, steps*k)
	}
	s.held = s.lead
	clear(s.channel[:s.held*n])
	fill(s.prior[:s.held*k], float32(math.Inf(1)))
}

// emit decodes the next steps and appends them to the outputs. A padded window is decoded
// in float64, because the kernels estimate a frame's amplitude from a sample of it.
func (s *Stream) emit(out *trellis.LLRs[float32], steps int, padded bool) error {
	if steps <= 0 {
		return nil
	}
	windows := (steps + s.window - 1) / s.window
	wanted := *out
	wanted.Channel, wanted.Prior = s.channel, s.prior
	frames := shapedLike(&wanted, &s.frames, s.decoder.frame, lanes.N, lanes.Make[float32])
	frames = frameRange(s.decoder.frame, &frames, 0, windows*s.streams)
	s.copyToFrames(frames.Channel, s.channel, s.code.Outputs())
	s.copyToFrames(frames.Prior, s.prior, s.code.Inputs())
	if padded {
		s.decoder.decodeInFloat64(&frames, s.streams)
	} else if err := s.decoder.Decode(&frames); err != nil {
		return err
	}
	out.Posterior = s.copyFromFrames(out.Posterior, frames.Posterior, s.code.Inputs(), steps)
	out.Extrinsic = s.copyFromFrames(out.Extrinsic, frames.Extrinsic, s.code.Inputs(), steps)
	out.CodeExtrinsic = s.copyFromFrames(out.CodeExtrinsic, frames.CodeExtrinsic, s.code.Outputs(), steps)

	k, n := s.widths()
	copy(s.channel, s.channel[steps*n:s.held*n])
	copy(s.prior, s.prior[steps*k:s.held*k])
	s.held -= steps
	s.done += int64(steps)
	return nil
}

// copyToFrames fills a frame for each window and stream, with the given number of values in each step.
func (s *Stream) copyToFrames(frames, held []float32, values int) {
	length := s.decoder.frame.Steps() * values
	for f := range len(frames) / length {
		frame, first := frames[f*length:][:length], f/s.streams*s.window
		from := held[first*values*s.streams+f%s.streams:]
		copyStrided(frame, 1, from, s.streams, length)
		if s.done+int64(first) > int64(s.lead) { // else the frame knows the start
			clear(frame[:s.code.TailSteps()*values])
		}
	}
}

// copyFromFrames appends the first steps of the frames' windows to out.
func (s *Stream) copyFromFrames(out, frames []float32, values, steps int) []float32 {
	if out == nil {
		return nil
	}
	length, start := s.decoder.frame.Steps()*values, len(out)
	out = slices.Grow(out, steps*values*s.streams)[:start+steps*values*s.streams]
	for f := range len(frames) / length {
		first := f / s.streams * s.window
		to := out[start+first*values*s.streams+f%s.streams:]
		copyStrided(to, s.streams, frames[f*length+s.lead*values:], 1, min(s.window, steps-first)*values)
	}
	return out
}

func copyStrided(dst []float32, dstStride int, src []float32, srcStride, count int) {
	if dstStride == 1 && srcStride == 1 {
		copy(dst[:count], src)
		return
	}
	for i := range count {
		dst[i*dstStride] = src[i*srcStride]
	}
}
