// Hexformat is flowrun with one more file format. After the line "SOFTHEX", a file
// has a hexadecimal digit for each soft value, from 0, a sure zero, to f, a sure one.
package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"strings"
	"unicode"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/cmd/flowrun/cli"
)

const signature, digits = "SOFTHEX", "0123456789abcdef"

var hex = ends.Format{
	Name:       "hex",
	Extensions: []string{".hex"},
	Signatures: []string{signature},
	Holds:      ends.Soft,
	NewReader: func(in *ends.Input) (ends.Reader, error) {
		start, err := in.Data.Peek(len(signature))
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		} else if string(start) != signature {
			return nil, errors.New("the input does not start with " + signature)
		}
		_, err = in.Data.Discard(len(signature))
		return reader{in.Data}, err
	},
	NewWriter: func(out *ends.Output) (ends.Writer, error) {
		_, err := fmt.Fprintln(out.Data, signature)
		return writer{bufio.NewWriter(out.Data)}, err
	},
}

type reader struct{ data *bufio.Reader }

// Read waits for one value, and then takes only those that have arrived.
func (r reader) Read(values []float32) (n int, err error) {
	for n < len(values) && (n == 0 || r.data.Buffered() > 0) {
		c, err := r.data.ReadByte()
		if err != nil {
			return n, err
		}
		if level := strings.IndexRune(digits, unicode.ToLower(rune(c))); level >= 0 {
			values[n] = 7.5 - float32(level)
			n++
		} else if !unicode.IsSpace(rune(c)) {
			return n, fmt.Errorf("%q is not a hexadecimal digit", c)
		}
	}
	return n, nil
}

type writer struct{ data *bufio.Writer }

func (w writer) Write(p ends.Piece) error {
	for _, v := range p.Values {
		level := 8 - math.Ceil(float64(min(max(v, -7), 8)))
		_ = w.data.WriteByte(digits[int(level)]) // Flush reports any error
	}
	return w.data.Flush()
}

func main() {
	registry, err := blocks.RegistryWith(ends.Set{Formats: []ends.Format{hex}})
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(cli.Main(registry))
}
