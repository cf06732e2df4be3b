package format

import (
	"bufio"
	"errors"
	"io"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

// A decoder gives the numbers as they are stored. It waits only for the first
// of a call, and returns either some numbers or an error.
type decoder interface {
	decode(dst []float32) (int, error)
}

// Reader reads and checks the values of one input. What it returns does not
// depend on the pieces in which the bytes arrive.
type Reader struct {
	Options
	checker *bridge.Checker
	packed  *packedDecoder // nil in other formats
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
	return &Reader{Options: o, checker: bridge.NewChecker(o.Meaning()), source: source, in: bufio.NewReaderSize(source, bufferSize)}
}

// Read waits for at least one value, and returns either values, [ErrBreak], or an
// error for [Reader.Finish]. dst must have room for 8.
func (r *Reader) Read(dst []float32) (n int, err error) {
	for n == 0 && r.err == nil {
		if r.decoder == nil {
			r.err = r.start()
		} else if n, r.err = r.decode(dst); n > 0 {
			n, r.err = r.checker.Check(dst[:n])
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
	r.checker.Format, r.checker.Hard, r.checker.Bits = string(r.Format), r.Format.hard(), 8*r.encoding().Size
	switch r.Format {
	case Text:
		r.decoder = newTextDecoder(r.in, r.Options)
	case Packed:
		r.packed = &packedDecoder{in: r.in}
		r.decoder, r.checker.Bits = r.packed, 1
	case Npy:
		var array *arrayDecoder
		array, err = newArrayDecoder(r.in, r.Options)
		r.decoder, r.checker.Hard = array, err == nil && array.left > 0 && array.raw.Type == scalar.U8 && r.takeAsHardBits(array.raw.in)
	case Msgpack:
		o := r.Options
		if r.checker.Hard = o.Signal.Kind == graph.LLRs && startsWith(r.in, bitsRecordStart); r.checker.Hard {
			o.Signal.Kind = graph.Bits
		}
		r.decoder = newRecordDecoder(r.in, o)
	default:
		e := r.encoding()
		r.decoder, r.checker.Zero, r.checker.Inverted = rawDecoder{r.in, e.Type}, e.zero, e.sign < 0
	}
	if r.SoftBits > 0 && err == nil {
		return r.checkLevels()
	}
	return err
}

// Finish takes the error that ended reading. It returns nil for a clean end, and
// one that wraps [io.ErrUnexpectedEOF] if a part of a sample or a frame is left over.
func (r *Reader) Finish(err error) error {
	var cut partialSample
	if errors.As(err, &cut) {
		err = io.EOF
	}
	finished := r.checker.Finish(err, int(cut))
	if errors.Is(err, io.EOF) && r.packed != nil && r.packed.padded(r.checker.Spare()) {
		return nil
	}
	return finished
}

// Meaning returns what the checks of values need of the options.
func (o Options) Meaning() bridge.Options {
	return bridge.Options{Signal: o.Signal, Gain: o.Gain, SoftBits: o.SoftBits, Warn: o.Warn}
}
