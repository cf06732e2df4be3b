package interleave

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

// Stream interleaves or deinterleaves a stream in pieces of any length. It is
// not safe for concurrent use.
type Stream[T any] struct {
	delays []int // of each output of a period behind the newest input
	fill   []T   // one position
	ring   []T   // a power of two of positions
	// An interleaver flushes its delay at the end; a deinterleaver drops it at the start.
	flush, drop int

	at, phase, dropped int
	part               int // values received so far of the position being filled
}

// NewInterleaver returns a stream that gives out[k] = in[π(k)]. A position has
// as many values as fill, which stands for those before the first input and
// after the last.
func NewInterleaver[T any](p *Periodic, fill ...T) (*Stream[T], error) {
	if err := checkStream(p, len(fill)); err != nil {
		return nil, err
	}
	s := newStream(p.delays, p.Delay(), slices.Clone(fill))
	s.flush = p.Delay()
	return s, nil
}

// NewDeinterleaver returns the stream that undoes an interleaver, for positions
// of width values. It gives nothing for its first [Periodic.Delay] positions, so
// that its output keeps the indices of the interleaver's input.
func NewDeinterleaver[T any](p *Periodic, width int) (*Stream[T], error) {
	if err := checkStream(p, width); err != nil {
		return nil, err
	}
	offsets, delay := p.InverseOffsets(), p.Delay()
	delays := make([]int, len(offsets))
	for j, offset := range offsets {
		delays[(j+delay)%len(delays)] = delay - offset
	}
	s := newStream(delays, delay, make([]T, width))
	s.drop = delay
	return s, nil
}

func checkStream(p *Periodic, width int) error {
	switch {
	case p == nil || len(p.delays) == 0:
		return errors.New("there is no law; get one from interleave.ParsePeriodic")
	case width < 1:
		return fmt.Errorf("a position has at least 1 value, not %d", width)
	}
	return nil
}

func newStream[T any](delays []int, delay int, fill []T) *Stream[T] {
	return &Stream[T]{delays: delays, fill: fill, ring: slices.Repeat(fill, 1<<bits.Len(uint(delay)))}
}

// Append takes any number of further values, and appends to out the positions
// that are then due. The slices may overlap only if out is in[:0] and every
// piece is whole positions.
func (s *Stream[T]) Append(out, in []T) []T {
	width := len(s.fill)
	mask := len(s.ring)/width - 1
	for len(in) > 0 {
		from := (s.at - s.delays[s.phase]) & mask
		if width == 1 {
			s.ring[s.at], in = in[0], in[1:]
		} else {
			n := copy(s.ring[s.at*width:][s.part:width], in)
			if in, s.part = in[n:], s.part+n; s.part < width {
				break
			}
			s.part = 0
		}
		switch {
		case s.dropped < s.drop:
			s.dropped++
		case width == 1:
			out = append(out, s.ring[from])
		default:
			out = append(out, s.ring[from*width:][:width]...)
		}
		if s.at, s.phase = (s.at+1)&mask, s.phase+1; s.phase == len(s.delays) {
			s.phase = 0
		}
	}
	return out
}

// Flush ends a stream and begins a new one. An interleaver appends the
// [Periodic.Delay] positions among which its last inputs lie. A trailing part of a
// position is completed from fill, or by a deinterleaver with zeros.
func (s *Stream[T]) Flush(out []T) []T {
	if s.part > 0 {
		out = s.Append(out, s.fill[s.part:])
	}
	for range s.flush {
		out = s.Append(out, s.fill)
	}
	s.Reset()
	return out
}

// Reset begins a new stream.
func (s *Stream[T]) Reset() {
	s.at, s.phase, s.dropped, s.part = 0, 0, 0, 0
	for n := copy(s.ring, s.fill); n < len(s.ring); n *= 2 {
		copy(s.ring[n:], s.ring[:n])
	}
}
