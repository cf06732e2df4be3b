package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/softflow-fec/softflow/graph/bridge"
)

// ErrBreak is what [Reader.Read] returns between values that do not follow one
// another. Reading can go on, at [Reader.Position].
var ErrBreak = errors.New("a break in the input")

// A Loss is the error with which an input marks the place of bytes that are
// missing. The bytes after them come with the next read.
type Loss interface {
	error
	Missing() int64
}

// A jump is the error of a decoder whose next value has another index than is due.
type jump struct{ to int64 }

func (j jump) Error() string { return fmt.Sprint("the input goes on at value ", j.to) }

// sticky repeats an error. A bufio.Reader reports one only once, and may do so
// to a glance ahead that has no use for it.
type sticky struct {
	io.Reader
	err    error
	offset int64 // the bytes read or lost
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
		s.offset += int64(n)
	}
	return n, s.err
}

// Position returns the index of the position at which the values since the last
// break begin. It is a multiple of a frame's length, or of a stream's period.
func (r *Reader) Position() int64 { return r.origin / int64(bridge.Width(r.Signal)) }

// resume turns a loss or a jump into [ErrBreak], and arranges to skip the values
// up to the next frame or period. It returns any other error as it is.
func (r *Reader) resume(err error) error {
	var loss Loss
	var next jump
	switch {
	case errors.As(err, &next):
	case !errors.As(err, &loss):
		return err
	case r.Format == Msgpack: // each datagram is a record, which says where it belongs
		r.source.err = nil
		return nil
	case r.Format != Packed && r.encoding().Size == 0:
		return fmt.Errorf("%w, and the format %s does not show where the rest belongs; use a raw format or msgpack", loss, cmp.Or(r.Format, "of the input"))
	default:
		r.source.err, r.source.offset = nil, max(r.source.offset+loss.Missing(), 0)
		r.in.Reset(r.source)
		if next.to = 8 * r.source.offset; r.Format != Packed {
			size := int64(r.encoding().Size)
			next.to = divideUp(r.source.offset, size)
			r.skipBytes = int(next.to*size - r.source.offset)
		}
	}
	unit := int64(bridge.FrameValues(r.Signal)) * max(r.Signal.Period, 1)
	r.origin = divideUp(next.to, unit) * unit
	r.skip = r.origin - next.to
	r.checker.Resume(r.origin)
	return ErrBreak
}

func divideUp(n, by int64) int64 { return (n + by - 1) / by }

// decode gives the next numbers that are not to be skipped.
func (r *Reader) decode(dst []float32) (n int, err error) {
	if _, err := r.in.Discard(r.skipBytes); err != nil {
		return 0, err
	}
	for r.skipBytes = 0; n == 0 && err == nil; {
		if n, err = r.decoder.decode(dst); r.skip > 0 {
			skipped := int(min(r.skip, int64(n)))
			r.skip, n = r.skip-int64(skipped), copy(dst, dst[skipped:n])
		}
	}
	return n, err
}
