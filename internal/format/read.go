package format

import (
	"bufio"
	"errors"
	"io"
	"math"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/scalar"
)

// A decoder gives the numbers as they are stored. It waits only for the first
// of a call, and returns either some numbers or an error.
type decoder interface {
	decode(dst []float32) (int, error)
}

// Reader reads and checks the values of one input. What it returns does not
// depend on the pieces in which the bytes arrive.
type Reader struct {
	*Checker
	in      *bufio.Reader
	decoder decoder
	err     error

	source *sticky
	// After a break: the index of the value at which reading goes on, and what lies before it.
	origin, skip int64
	skipBytes    int
}

const bufferSize = 1 << 17

// NewReader returns a reader, without reading yet.
func NewReader(r io.Reader, o Options) *Reader {
	source := &sticky{Reader: r}
	return &Reader{Checker: NewChecker(o), source: source, in: bufio.NewReaderSize(source, bufferSize)}
}

// Read waits for at least one value, and returns either values, [ErrBreak], or an
// error for [Checker.Finish]. dst must have room for 8.
func (r *Reader) Read(dst []float32) (n int, err error) {
	for n == 0 && r.err == nil {
		if r.decoder == nil {
			r.err = r.start()
		} else if n, r.err = r.decode(dst); n > 0 {
			n, r.err = r.Check(dst[:n])
		}
		if r.err == nil {
			continue
		}
		if r.err = r.resume(r.err); errors.Is(r.err, ErrBreak) {
			r.err = nil
			return 0, ErrBreak
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

func (r *Reader) start() (err error) {
	if r.offset > 0 {
		if _, err := io.CopyN(io.Discard, r.source.Reader, r.offset); err != nil {
			return err
		}
		r.source.Reader = io.LimitReader(r.source.Reader, r.size)
	}
	if len(r.gaps) > 0 {
		r.source.Reader = &gapReader{Reader: r.source.Reader, Options: r.Options}
	}
	if _, err := r.in.Peek(1); err != nil && (r.Format != Npy || !errors.Is(err, io.EOF)) {
		return err
	}
	if err := r.identify(); err != nil {
		return err
	}
	r.hard = r.Format.hard()
	switch r.Format {
	case Text:
		r.decoder = newTextDecoder(r.in, r.Options)
	case Packed:
		r.packed = &packedDecoder{in: r.in}
		r.decoder = r.packed
	case Npy:
		var array *arrayDecoder
		array, err = newArrayDecoder(r.in, r.Options)
		r.decoder, r.hard = array, err == nil && array.left > 0 && array.raw.Type == scalar.U8 && r.takeAsHardBits(array.raw.in)
	case Msgpack:
		o := r.Options
		if r.hard = o.Signal.Kind == graph.LLRs && startsWith(r.in, bitsRecordStart); r.hard {
			o.Signal.Kind = graph.Bits
		}
		r.decoder = newRecordDecoder(r.in, o)
	default:
		e := r.encoding()
		r.decoder, r.zero, r.sign = rawDecoder{r.in, e.Type}, e.zero, e.sign
	}
	if r.SoftBits > 0 && err == nil {
		return r.startLevels()
	}
	if r.hard { // bits have no sign for a negative gain to turn round
		r.zero, r.sign = 0.5, float32(math.Copysign(2, float64(-r.Gain)))
	}
	return err
}
