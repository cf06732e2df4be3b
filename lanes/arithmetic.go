package lanes

import (
	"math"

	"github.com/softflow-fec/softflow/internal/isa"
)

// Arithmetic does the same operation on every value of some rows. It holds no
// state, so goroutines may share it.
//
// Each method reads all of a, which must be whole rows, and as much of the other
// slices. dst may be a or b itself, but may not overlap them otherwise. A call costs
// about as much as a few rows, so give it many.
//
// In int16, results saturate at ±32767; only Min, Max and Select hand on -32768. In
// float32, the sign of a value is its sign bit, and a result that is NaN may be any NaN.
type Arithmetic[T int16 | float32] struct {
	add, sub, min, max, mulSign, minSum func(dst, a, b []T)

	choose func(dst, a, b []T, bits []uint32)
}

var fixedArithmetic = isa.Each(Arithmetic[int16]{
	addFixed, subFixed, lesser[int16], greater[int16], mulSignFixed, minSumFixed, choose[int16],
})

var floatArithmetic = isa.Each(Arithmetic[float32]{
	add, sub, lesser[float32], greater[float32], mulSign, minSum, choose[float32],
})

// NewArithmetic returns the arithmetic for the best instruction set.
func NewArithmetic[T int16 | float32]() *Arithmetic[T] {
	if fixed, ok := any(&fixedArithmetic[isa.Best()]).(*Arithmetic[T]); ok {
		return fixed
	}
	float, _ := any(&floatArithmetic[isa.Best()]).(*Arithmetic[T])
	return float
}

func operands[T Number](dst, a, b []T) (_, _, _ []T) {
	n := rowCount("a", a) * N
	return first("dst", dst, n), a, first("b", b, n)
}

// Add sets dst to a + b.
func (m *Arithmetic[T]) Add(dst, a, b []T) { m.add(operands(dst, a, b)) }

// Sub sets dst to a - b.
func (m *Arithmetic[T]) Sub(dst, a, b []T) { m.sub(operands(dst, a, b)) }

// Min sets dst to a where a < b, and to b elsewhere.
func (m *Arithmetic[T]) Min(dst, a, b []T) { m.min(operands(dst, a, b)) }

// Max sets dst to a where a > b, and to b elsewhere.
func (m *Arithmetic[T]) Max(dst, a, b []T) { m.max(operands(dst, a, b)) }

// Abs sets dst to the magnitude of a.
func (m *Arithmetic[T]) Abs(dst, a []T) { m.mulSign(operands(dst, a, a)) }

// MulSign sets dst to -a where b is negative, and to a elsewhere.
func (m *Arithmetic[T]) MulSign(dst, a, b []T) { m.mulSign(operands(dst, a, b)) }

// MinSum sets dst to the lesser magnitude of a and b, with the product of their
// signs. That is the max-log LLR of the sum of two bits, as at a parity check.
func (m *Arithmetic[T]) MinSum(dst, a, b []T) { m.minSum(operands(dst, a, b)) }

// Select sets dst to a where the bit is 0, and to b where it is 1. There is a word
// of bits for each row, as [Ops.Decide] gives.
func (m *Arithmetic[T]) Select(dst, a, b []T, bits []uint32) {
	dst, a, b = operands(dst, a, b)
	m.choose(dst, a, b, first("bits", bits, len(a)/N))
}

// ScaleFixed sets dst to src times a factor from 0 to 1, which is first rounded to
// a multiple of 2⁻¹⁵ below 1. Halves round away from 0. dst may be src.
func (o *Ops) ScaleFixed(dst, src []int16, factor float32) {
	if !(factor >= 0 && factor <= 1) {
		panic("lanes: the factor of ScaleFixed must be from 0 to 1")
	}
	dst = first("dst", dst, rowCount("src", src)*N)
	if factor == 1 {
		copy(dst, src)
		return
	}
	o.scaleFixed(dst, src, int16(min(math.Round(float64(factor)*(1<<15)), math.MaxInt16)))
}

func scaleFixed(dst, src []int16, factor int16) {
	for i, v := range src[:len(dst)] {
		sign := int32(v >> 15)
		dst[i] = int16((magnitude(v)*int32(factor)+1<<14)>>15 ^ sign - sign)
	}
}

func saturate(v int32) int16 { return int16(min(max(v, -math.MaxInt16), math.MaxInt16)) }

func magnitude(v int16) int32 { return min(max(int32(v), -int32(v)), math.MaxInt16) }

func addFixed(dst, a, b []int16) {
	for i := range dst {
		dst[i] = saturate(int32(a[i]) + int32(b[i]))
	}
}

func subFixed(dst, a, b []int16) {
	for i := range dst {
		dst[i] = saturate(int32(a[i]) - int32(b[i]))
	}
}

func mulSignFixed(dst, a, b []int16) {
	for i := range dst {
		sign := b[i] >> 15
		dst[i] = max(a[i], -math.MaxInt16) ^ sign - sign
	}
}

func minSumFixed(dst, a, b []int16) {
	for i := range dst {
		sign := (a[i] ^ b[i]) >> 15
		dst[i] = int16(min(magnitude(a[i]), magnitude(b[i]))) ^ sign - sign
	}
}

func add(dst, a, b []float32) {
	for i := range dst {
		dst[i] = a[i] + b[i]
	}
}

func sub(dst, a, b []float32) {
	for i := range dst {
		dst[i] = a[i] - b[i]
	}
}

func mulSign(dst, a, b []float32) {
	for i := range dst {
		dst[i] = math.Float32frombits(math.Float32bits(a[i]) ^ math.Float32bits(b[i])&signBit)
	}
}

// minSum compares the magnitudes' bits, which have the same order.
func minSum(dst, a, b []float32) {
	for i := range dst {
		x, y := math.Float32bits(a[i]), math.Float32bits(b[i])
		dst[i] = math.Float32frombits(min(x&^signBit, y&^signBit) | (x^y)&signBit)
	}
}

// lesser and greater treat zeros and NaN as the vector instructions do, which Go's
// min and max do not.
func lesser[T int16 | float32](dst, a, b []T) {
	for i := range dst {
		v := b[i]
		if a[i] < v {
			v = a[i]
		}
		dst[i] = v
	}
}

func greater[T int16 | float32](dst, a, b []T) {
	for i := range dst {
		v := b[i]
		if a[i] > v {
			v = a[i]
		}
		dst[i] = v
	}
}

func choose[T int16 | float32](dst, a, b []T, bits []uint32) {
	for i := range dst {
		dst[i] = [2]T{a[i], b[i]}[bits[i/N]>>(i%N)&1]
	}
}
