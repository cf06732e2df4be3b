package stored

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

const (
	maxDepth  = 16
	maxValues = 1 << 20
)

// Marshal encodes a struct compactly, and always to the same bytes.
func Marshal[T any](v *T) ([]byte, error) {
	var data bytes.Buffer
	encoder := msgpack.NewEncoder(&data)
	encoder.UseCompactInts(true)
	encoder.SetSortMapKeys(true)
	err := encoder.Encode(v)
	return data.Bytes(), err
}

// Unmarshal decodes data from outside. The library allocates whatever length the
// input declares and follows any depth, so both are checked first.
func Unmarshal[T any](data []byte, v *T) error {
	rest := bytes.NewReader(data)
	w := walker{rest: rest, decoder: msgpack.NewDecoder(rest)}
	if err := w.value(0); err != nil {
		return fmt.Errorf("malformed msgpack: %w", err)
	}
	return msgpack.Unmarshal(data, v)
}

type walker struct {
	rest    *bytes.Reader // which the decoder reads unbuffered
	decoder *msgpack.Decoder
	values  int
}

func (w *walker) value(depth int) error {
	code, err := w.decoder.PeekCode()
	var inner int
	switch w.values++; {
	case err != nil:
	case depth > maxDepth || w.values > maxValues:
		err = errors.New("it is nested too deeply, or has too many values")
	case msgpcode.IsExt(code):
		err = errors.New("it has an extension type")
	case msgpcode.IsFixedArray(code) || code == msgpcode.Array16 || code == msgpcode.Array32:
		inner, err = w.decoder.DecodeArrayLen()
	case msgpcode.IsFixedMap(code) || code == msgpcode.Map16 || code == msgpcode.Map32:
		inner, err = w.decoder.DecodeMapLen()
		inner *= 2
	case msgpcode.IsString(code) || msgpcode.IsBin(code):
		err = w.skipBytes()
	default:
		err = w.decoder.Skip()
	}
	for ; inner > 0 && err == nil; inner-- {
		err = w.value(depth + 1)
	}
	return err
}

func (w *walker) skipBytes() error {
	n, err := w.decoder.DecodeBytesLen()
	if err != nil || n > w.rest.Len() {
		return errors.Join(err, io.ErrUnexpectedEOF)
	}
	_, err = w.rest.Seek(int64(n), io.SeekCurrent)
	return err
}
