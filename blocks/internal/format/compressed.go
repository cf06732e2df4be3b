package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/softflow-fec/softflow/blocks/ends"
)

// unpack puts the reader of a compression between the source and the format, if the
// input has the signature of one.
func (r *Reader) unpack() error {
	for _, c := range r.Known.Compressions {
		if r.unpacker != nil || r.samples != nil || !startsWith(r.input.Data, c.Signature) {
			continue
		}
		unpacker, err := c.NewReader(r.input.Data)
		if err != nil {
			return explainUnpacking(c.Name, err)
		}
		r.unpacker, r.source = unpacker, &sticky{Reader: unpacked{unpacker, c.Name}}
		r.input.Data = bufio.NewReaderSize(r.source, bufferSize)
	}
	return nil
}

type unpacked struct {
	io.Reader
	compression string
}

func (u unpacked) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = explainUnpacking(u.compression, err)
	}
	return n, err
}

func explainUnpacking(compression string, err error) error {
	var loss ends.Loss
	switch {
	case errors.As(err, &loss): // it is not wrapped, since nothing can be resumed
		return fmt.Errorf("%s, and %s cannot be unpacked after that", loss.Error(), compression)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return cutShort(fmt.Sprintf("the %s data is cut short", compression))
	}
	return fmt.Errorf("unpacking %s: %w", compression, err)
}
