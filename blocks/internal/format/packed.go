package format

import (
	"bufio"
	"math"
)

var unpacked = func() (table [256][8]float32) {
	for b := range table {
		for i := range 8 {
			table[b][i] = float32(b >> (7 - i) & 1)
		}
	}
	return table
}()

type packedDecoder struct {
	in   *bufio.Reader
	last byte
}

func (d *packedDecoder) decode(dst []float32) (int, error) {
	data, err := take(d.in, 1, len(dst)/8)
	for i, b := range data {
		*(*[8]float32)(dst[8*i:]) = unpacked[b]
	}
	if len(data) > 0 {
		d.last = data[len(data)-1]
	}
	return 8 * len(data), err
}

// padded reports whether the last bits read are zeros that only fill a byte.
func (d *packedDecoder) padded(bits int64) bool { return bits < 8 && d.last&(1<<bits-1) == 0 }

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

// appendPacked runs on from one frame to the next without padding.
func (w *Writer) appendPacked(dst []byte, bits []float32) []byte {
	n := min(len(bits), 8-len(w.bits))
	if w.bits, bits = append(w.bits, bits[:n]...), bits[n:]; len(w.bits) < 8 {
		return dst
	}
	whole := len(bits) &^ 7
	dst = pack(pack(dst, w.bits), bits[:whole])
	w.bits = append(w.bits[:0], bits[whole:]...)
	return dst
}
