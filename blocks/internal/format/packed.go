package format

import (
	"bufio"
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph/words"
)

var bitsOfByte = func() (table [256][8]float32) {
	for b := range table {
		for i := range 8 {
			table[b][i] = float32(b >> (7 - i) & 1)
		}
	}
	return table
}()

type packedReader struct {
	in   *bufio.Reader
	last byte
}

func (d *packedReader) Read(dst []float32) (int, error) {
	if _, err := d.in.Peek(1); err != nil {
		return 0, err
	}
	data, _ := d.in.Peek(min(d.in.Buffered(), len(dst)/8))
	for i, b := range data {
		*(*[8]float32)(dst[8*i:]) = bitsOfByte[b]
	}
	if len(data) > 0 {
		d.last = data[len(data)-1]
	}
	_, err := d.in.Discard(len(data))
	return 8 * len(data), err
}

// padded reports whether the last bits read are zeros that only fill a byte.
func (d *packedReader) padded(bits int64) bool { return bits < 8 && d.last&(1<<bits-1) == 0 }

// pack fills the last byte with zeros.
func pack(dst []byte, bits []float32) []byte {
	for ; len(bits) >= 8; bits = bits[8:] {
		dst = append(dst, packByte((*[8]float32)(bits)))
	}
	if len(bits) > 0 {
		var last [8]float32
		copy(last[:], bits)
		dst = append(dst, packByte(&last))
	}
	return dst
}

// bit returns a float that is 0 or 1 as an integer, more quickly than a conversion.
func bit(v float32) uint32 { return math.Float32bits(v) >> 29 & 1 }

func packByte(b *[8]float32) byte {
	return byte(bit(b[0])<<7 | bit(b[1])<<6 | bit(b[2])<<5 | bit(b[3])<<4 |
		bit(b[4])<<3 | bit(b[5])<<2 | bit(b[6])<<1 | bit(b[7]))
}

// packedWriter runs on from one frame to the next without padding.
type packedWriter struct {
	*ends.Output
	buf  []byte
	bits []float32 // of an incomplete byte
}

func (w *packedWriter) Write(p ends.Piece) error {
	if p.Start { // a new stream begins in a new byte
		if err := w.flush(); err != nil {
			return err
		}
	}
	n := min(len(p.Values), 8-len(w.bits))
	if w.bits = append(w.bits, p.Values[:n]...); len(w.bits) < 8 {
		return nil
	}
	rest := p.Values[n:]
	whole := len(rest) &^ 7
	w.buf = pack(pack(w.buf[:0], w.bits), rest[:whole])
	w.bits = append(w.bits[:0], rest[whole:]...)
	return emit(w.Data, w.buf)
}

func (w *packedWriter) flush() error {
	w.buf, w.bits = pack(w.buf[:0], w.bits), w.bits[:0]
	return emit(w.Data, w.buf)
}

func (w *packedWriter) Close() error {
	if w.Signal.Streams > 0 && len(w.bits) > 0 {
		w.Warn(fmt.Sprintf("the stream's last byte is filled with %s, which a reader cannot tell from data", words.Plural(int64(8-len(w.bits)), "zero")))
	}
	return w.flush()
}
