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
}

const bufferSize = 1 << 17

// sticky repeats an error. A bufio.Reader reports one only once, and may do so
// to a glance ahead that has no use for it.
type sticky struct {
	io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
	}
	return n, s.err
}

// NewReader returns a reader, without reading yet.
func NewReader(r io.Reader, o Options) *Reader {
	return &Reader{Checker: NewChecker(o), in: bufio.NewReaderSize(&sticky{Reader: r}, bufferSize)}
}

// Read waits for at least one value, and returns either values or an error,
// which is for [Checker.Finish]. dst must have room for 8.
func (r *Reader) Read(dst []float32) (n int, err error) {
	if r.decoder == nil && r.err == nil {
		r.err = r.start()
	}
	if r.err == nil {
		if n, r.err = r.decoder.decode(dst); n > 0 {
			n, r.err = r.Check(dst[:n])
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, r.err
}

func (r *Reader) start() (err error) {
	if r.offset > 0 {
		if _, err := io.CopyN(io.Discard, r.in, r.offset); err != nil {
			return err
		}
		r.in = bufio.NewReaderSize(io.LimitReader(r.in, r.size), bufferSize)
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
