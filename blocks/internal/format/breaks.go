package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph/bridge"
	"github.com/softflow-fec/softflow/graph/words"
)

// ErrBreak is what [Reader.Read] returns between values that do not follow one
// another. Reading can go on, at [Reader.Position].
var ErrBreak = errors.New("a break in the input")

// sticky repeats an error. A bufio.Reader reports one only once, and may do so
// to a Peek that has no use for it.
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

// NextIndex returns the index that the next record should have, as the
// [Options.EarlierIndex] of another connection.
func (r *Reader) NextIndex() int64 {
	if records, ok := r.numbers.(*recordReader); ok {
		return records.nextIndex()
	}
	return r.EarlierIndex
}

// resume turns a loss or a jump into [ErrBreak], and arranges to skip the values
// up to the next frame or period. It returns any other error as it is.
func (r *Reader) resume(err error) error {
	var loss ends.Loss
	var jump ends.Jump
	switch f := r.Spec(); {
	case errors.As(err, &jump):
		if jump.To < 0 || jump.To > 1<<62 {
			return fmt.Errorf("no input goes on at value %d", jump.To)
		}
	case !errors.As(err, &loss):
		return err
	case f.Records: // the next one says where it belongs
		r.source.err = nil
		return nil
	case !isRaw(f):
		records := Names(r.Known, func(f ends.Format) bool { return f.Records })
		return fmt.Errorf("%w, and the format %s does not show where the rest belongs; use %s",
			loss, cmp.Or(r.Format, "of the input"), words.Or(slices.Insert(records, 0, "a raw format")))
	default:
		r.source.err, r.source.offset = nil, max(r.source.offset+loss.Bytes, 0)
		r.input.Data.Reset(r.source)
		if e := r.encoding(); e.Packed {
			jump.To = 8 * r.source.offset
		} else {
			size := int64(e.Type.Size)
			jump.To = divideUp(r.source.offset, size)
			r.skipBytes = int(jump.To*size - r.source.offset)
		}
	}
	unit := int64(bridge.FrameValues(r.Signal)) * max(r.Signal.Period, 1)
	r.origin = divideUp(jump.To, unit) * unit
	r.skip = r.origin - jump.To
	r.checker.Resume(r.origin)
	return ErrBreak
}

func divideUp(n, by int64) int64 { return (n + by - 1) / by }

// readUnskipped gives the next numbers that are not to be skipped.
func (r *Reader) readUnskipped(dst []float32) (n int, err error) {
	if _, err := r.input.Data.Discard(r.skipBytes); err != nil {
		return 0, err
	}
	for r.skipBytes = 0; n == 0 && err == nil; {
		if n, err = r.readNumbers(dst); r.skip > 0 {
			skipped := int(min(r.skip, int64(n)))
			if r.skip, n = r.skip-int64(skipped), copy(dst, dst[skipped:n]); r.skip == 0 {
				// The first attributes are those of the frame whose rest was skipped.
				r.attributes = slices.Delete(r.attributes, 0, min(len(r.Attributes), len(r.attributes)))
			}
		}
	}
	return n, err
}
