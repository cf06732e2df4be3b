// Package scalar converts between numbers and the bytes that files hold them as.
package scalar

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Kind is a family of stored numbers, by the letter that NumPy and SigMF give it.
type Kind byte

// The kinds of stored number.
const (
	Int   Kind = 'i'
	Uint  Kind = 'u'
	Float Kind = 'f'
)

// Type is a way to store one number: an integer of 1 to 8 bytes, or a float of 2, 4 or 8.
type Type struct {
	Kind      Kind
	Size      int // in bytes
	BigEndian bool
}

// The types that have a format of their own.
var (
	U8  = Type{Kind: Uint, Size: 1}
	S8  = Type{Kind: Int, Size: 1}
	S16 = Type{Kind: Int, Size: 2}
	F32 = Type{Kind: Float, Size: 4}
)

// String gives the kind and the size in bits, as in "f32".
func (t Type) String() string { return fmt.Sprintf("%c%d", t.Kind, 8*t.Size) }

// Read waits for one number, and gives as many as have arrived and fit dst. If the
// input ends within a number, it returns [io.ErrUnexpectedEOF] and leaves those bytes.
func Read(dst []float32, in *bufio.Reader, t Type) (int, error) {
	if first, err := in.Peek(t.Size); len(first) > 0 && errors.Is(err, io.EOF) {
		return 0, io.ErrUnexpectedEOF
	} else if err != nil {
		return 0, err
	}
	n := min(in.Buffered()/t.Size, len(dst))
	data, _ := in.Peek(n * t.Size)
	Decode(dst[:n], data, t)
	_, err := in.Discard(len(data))
	return n, err
}

// Decode fills dst from the first len(dst) numbers of src, whose bytes it may
// reorder.
func Decode[T float32 | float64](dst []T, src []byte, t Type) {
	src = src[:len(dst)*t.Size]
	if t.BigEndian {
		for number := range slices.Chunk(src, t.Size) {
			slices.Reverse(number)
		}
	}
	le := binary.LittleEndian
	// The types that receivers write have loops of their own, for speed.
	switch (Type{Kind: t.Kind, Size: t.Size}) {
	case U8:
		lookUp(dst, src, &byteValues)
	case S8:
		lookUp(dst, src, &int8Values)
	case S16:
		for i := range dst {
			dst[i] = T(int16(le.Uint16(src[2*i : 2*i+2])))
		}
	case F32:
		if floats, ok := any(dst).([]float32); ok && !cpu.IsBigEndian {
			copy(bytesOf(floats), src)
			return
		}
		for i := range dst {
			dst[i] = T(math.Float32frombits(le.Uint32(src[4*i : 4*i+4])))
		}
	default:
		for i := range dst {
			var word [8]byte
			copy(word[:t.Size], src[i*t.Size:])
			dst[i] = T(t.value(le.Uint64(word[:])))
		}
	}
}

var byteValues, int8Values = func() (unsigned, signed [256]float32) {
	for b := range 256 {
		unsigned[b], signed[b] = float32(b), float32(int8(b))
	}
	return unsigned, signed
}()

func lookUp[T float32 | float64](dst []T, src []byte, table *[256]float32) {
	for ; len(dst) >= 4 && len(src) >= 4; dst, src = dst[4:], src[4:] {
		dst[0], dst[1], dst[2], dst[3] = T(table[src[0]]), T(table[src[1]]), T(table[src[2]]), T(table[src[3]])
	}
	for i := range dst {
		dst[i] = T(table[src[i]])
	}
}

func (t Type) value(word uint64) float64 {
	switch {
	case t.Kind == Uint:
		return float64(word)
	case t.Kind == Int:
		spare := 64 - 8*t.Size
		return float64(int64(word<<spare) >> spare)
	case t.Size == 2:
		return half(uint16(word))
	}
	return math.Float64frombits(word)
}

// half reads an IEEE 754 binary16.
func half(h uint16) float64 {
	exponent, fraction := int(h>>10&0x1f), float64(h&0x3ff)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 0x1f:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		v = math.NaN()
	}
	if h>>15 == 1 {
		return -v
	}
	return v
}

func bytesOf(values []float32) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), 4*len(values))
}

// AppendFloat32 appends the values as [F32].
func AppendFloat32(dst []byte, values []float32) []byte {
	if !cpu.IsBigEndian {
		return append(dst, bytesOf(values)...)
	}
	for _, v := range values {
		dst = binary.LittleEndian.AppendUint32(dst, math.Float32bits(v))
	}
	return dst
}
