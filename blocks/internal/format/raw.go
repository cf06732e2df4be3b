package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph/words"
)

// partialSample is the bytes of a last, incomplete number.
type partialSample int

func (p partialSample) Error() string {
	return fmt.Sprintf("the input ends with %s", words.Plural(int64(p), "spare byte"))
}

// take waits for one item of a size, and returns as many as have arrived, up to
// a limit. The bytes are valid until the next read.
func take(in *bufio.Reader, size, limit int) ([]byte, error) {
	if first, err := in.Peek(size); len(first) > 0 && errors.Is(err, io.EOF) {
		return nil, partialSample(len(first))
	} else if err != nil {
		return nil, err
	}
	data, _ := in.Peek(min(in.Buffered()/size, limit) * size)
	_, err := in.Discard(len(data))
	return data, err
}

type rawDecoder struct {
	in *bufio.Reader
	scalar.Type
}

func (d rawDecoder) decode(dst []float32) (int, error) {
	data, err := take(d.in, d.Size, len(dst))
	n := len(data) / d.Size
	scalar.Decode(dst[:n], data, d.Type)
	return n, err
}

// A cutShort is an [io.ErrUnexpectedEOF] with a text of its own.
type cutShort string

func (e cutShort) Error() string { return string(e) }
func (cutShort) Unwrap() error   { return io.ErrUnexpectedEOF }
