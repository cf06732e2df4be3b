package sova

import (
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Stream decodes endless streams that start in state 0, in constant memory. How
// the input is cut into pieces has no effect on the output. It is not safe for
// concurrent use.
//
// Each block of steps is decoded with a margin on either side, of 20 constraint
// lengths or the update depth, so the blocks of one stream fill a vector's lanes.
type Stream struct {
	engine        engine
	streams       int
	block, margin int // steps

	// channel and prior hold the steps that are not yet out, after lead that are.
	channel, prior []float32
	lead           int
	taken          int64 // steps since the start
}

// NewStream returns a decoder for 1 to 32 streams side by side: value i of
// stream l is element i*streams+l of a slice.
func NewStream(code *trellis.Code, config Config, streams int) (*Stream, error) {
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if err := refuse.Streams(streams); err != nil {
		return nil, err
	}
	s := &Stream{streams: streams, margin: max(20*(code.TailSteps()+1), config.Depth)}
	s.block = 4 * s.margin
	var err error
	if s.engine, err = newEngine(code, config, s.block+2*s.margin); err != nil {
		return nil, err
	}
	return s, nil
}

// Delay returns the largest number of steps that are in and not yet out.
func (s *Stream) Delay() int { return s.block + s.margin }

// Memory returns a bound on the bytes that decoding takes.
func (s *Stream) Memory() int64 {
	return s.engine.memory() + 8*int64(s.capacity()*(s.engine.k+s.engine.n)*s.streams)
}

// capacity is the most steps held at a time: enough to fill the lanes.
func (s *Stream) capacity() int {
	if s.streams == 1 {
		return lanes.N*s.block + 2*s.margin
	}
	return s.block + 2*s.margin
}

// Reset drops what is held, to begin new streams.
func (s *Stream) Reset() { s.channel, s.prior, s.lead, s.taken = s.channel[:0], s.prior[:0], 0, 0 }

// Decode takes the next piece, of any whole number of steps, from Channel and
// Prior. It sets each output that is not nil to the steps that are now ready,
// and allocates only if one lacks room for the piece and [Stream.Delay] more.
func (s *Stream) Decode(llrs *trellis.LLRs[float32]) error {
	if llrs == nil {
		return refuse.ErrNoLLRs
	}
	k, n := s.widths()
	steps := len(llrs.Channel) / n
	if err := refuse.PartSteps(llrs.Channel, llrs.Prior, n, k); err != nil {
		return err
	}
	if err := s.engine.checkNumbers(llrs, s.taken*int64(s.streams)); err != nil {
		return err
	}
	s.taken += int64(steps)
	llrs.Posterior, llrs.Extrinsic, llrs.CodeExtrinsic = llrs.Posterior[:0], llrs.Extrinsic[:0], llrs.CodeExtrinsic[:0]
	for at := 0; at < steps; {
		count := min(steps-at, s.capacity()-s.held())
		s.channel = append(s.channel, llrs.Channel[at*n:][:count*n]...)
		var fresh []float32
		s.prior, fresh = extend(s.prior, count*k)
		if clear(fresh); llrs.Prior != nil {
			copy(fresh, llrs.Prior[at*k:])
		}
		at += count
		for blocks := s.ready(); blocks > 0; blocks = s.ready() {
			s.emit(llrs, blocks, s.block, s.margin)
			gone := s.lead + blocks*s.block - s.margin
			s.channel, s.prior, s.lead = slices.Delete(s.channel, 0, gone*n), slices.Delete(s.prior, 0, gone*k), s.margin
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
	if rest := s.held() - s.lead; rest > 0 {
		s.emit(llrs, 1, rest, 0)
	}
	s.Reset()
	return nil
}

// widths returns the values that a step has for message bits and for code bits.
func (s *Stream) widths() (k, n int) { return s.engine.k * s.streams, s.engine.n * s.streams }

func (s *Stream) held() int { return len(s.channel) / s.engine.n / s.streams }

// ready returns how many blocks can be decoded together. The first of a stream
// is unlike the others.
func (s *Stream) ready() int {
	blocks := (s.held() - s.lead - s.margin) / s.block
	if s.lead == 0 {
		return min(blocks, 1)
	}
	return blocks
}

// emit appends the given number of blocks to the outputs, each decoded with ahead steps after it.
func (s *Stream) emit(out *trellis.LLRs[float32], blocks, steps, ahead int) {
	k, n := s.widths()
	llrs := trellis.LLRs[float32]{Channel: s.channel, Prior: s.prior}
	if out.Posterior != nil {
		out.Posterior, llrs.Posterior = extend(out.Posterior, blocks*steps*k)
	}
	if out.Extrinsic != nil {
		out.Extrinsic, llrs.Extrinsic = extend(out.Extrinsic, blocks*steps*k)
	}
	if out.CodeExtrinsic != nil {
		out.CodeExtrinsic, llrs.CodeExtrinsic = extend(out.CodeExtrinsic, blocks*steps*n)
	}
	d := data{LLRs: &llrs, row: s.streams, code: 1, message: 1, lanes: s.streams, skipped: s.lead}
	if s.streams == 1 {
		d.code, d.message, d.lanes = steps*n, steps*k, blocks
	}
	s.engine.decode(d, window{to: s.lead + steps + ahead, keep: s.lead, stop: s.lead + steps, known: s.lead == 0, tail: never, period: never})
}

func extend(values []float32, n int) (all, added []float32) {
	all = slices.Grow(values, n)[:len(values)+n]
	return all, all[len(values):]
}
