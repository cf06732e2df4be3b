// Package softbit holds the float64 kernels of the soft encoders.
//
// They keep an uncertain bit as two numbers: its mean t = P(0) - P(1) =
// tanh(L/2), and its doubt p = min(P(0), P(1)). Either gives the other's size,
// but only t resolves an LLR of 1e-20 and only p one of 40. The sum of two
// independent bits has t = t₁t₂ and p = p₁ + |t₁|p₂, in which nothing cancels.
package softbit

import (
	"unsafe"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

//go:generate go run -C ../../../tools ./gen/softbit -out ../phy/internal/softbit/softbit -pkg softbit

// Limit is the largest finite LLR whose doubt is safely above underflow. An
// infinite LLR has a doubt of exactly 0, which [Kernels.Join] turns into about
// 709.
const Limit = 600

// block is the number of values that a vector kernel takes at a time.
const block = 32

// Kernels are the operations on one instruction set. Goroutines may share them.
type Kernels struct {
	// All but advance need a positive multiple of block values.
	large   func(llrs []float64) bool
	split   func(t, p, llrs []float64)
	join    func(out []float64, stride, n int, t, p []float64, taps []int, sign float64)
	minSum  func(out []float64, stride, n int, llrs []float64, taps []int, sign float64)
	advance func(state, spare []float64, masks []uint64, plan []uint32, t, p []float64, row, steps int)
}

var byLevel = isa.Each(Kernels{large, split, join, minSum, advance})

// New returns the kernels for the best instruction set.
func New() *Kernels { return &byLevel[isa.Best()] }

// Make is [lanes.Make] for a positive number of float64s.
func Make(n int) []float64 {
	return unsafe.Slice((*float64)(unsafe.Pointer(&lanes.Make[uint32](2 * n)[0])), n)
}

// Large reports whether any value is NaN or beyond ±[Limit].
func (k *Kernels) Large(llrs []float64) bool {
	whole := len(llrs) / block * block
	return whole > 0 && k.large(llrs[:whole]) || large(llrs[whole:])
}

// Split gives the mean and the doubt of each LLR.
func (k *Kernels) Split(t, p, llrs []float64) {
	n := len(llrs)
	if n < block {
		split(t, p, llrs)
		return
	}
	k.split(t[:n], p[:n], llrs[:n/block*block])
	if last := n - block; n%block != 0 {
		k.split(t[last:], p[last:], llrs[last:])
	}
}

// Sum names bits to be added modulo 2: for result i, those at i+tap.
type Sum struct {
	Taps []int   // at least one, none negative
	Sign float64 // -1 to complement the result, else 1
}

// Join sets out[i*stride], for i below n, to the LLR of a sum of bits.
func (k *Kernels) Join(out []float64, stride, n int, t, p []float64, s Sum) {
	if n < block {
		join(out, stride, n, t, p, s.Taps, s.Sign)
		return
	}
	s.mustFit(out[(n-1)*stride:], n, min(len(t), len(p)))
	k.join(out, stride, n/block*block, t, p, s.Taps, s.Sign)
	if last := n - block; n%block != 0 {
		k.join(out[last*stride:], stride, block, t[last:], p[last:], s.Taps, s.Sign)
	}
}

// MinSum is Join by the product of the LLRs' signs and their least size.
func (k *Kernels) MinSum(out []float64, stride, n int, llrs []float64, s Sum) {
	if n < block {
		minSum(out, stride, n, llrs, s.Taps, s.Sign)
		return
	}
	s.mustFit(out[(n-1)*stride:], n, len(llrs))
	k.minSum(out, stride, n/block*block, llrs, s.Taps, s.Sign)
	if last := n - block; n%block != 0 {
		k.minSum(out[last*stride:], stride, block, llrs[last:], s.Taps, s.Sign)
	}
}

// mustFit stands in for the bounds checks that assembly lacks.
func (s Sum) mustFit(last []float64, n, values int) {
	for _, tap := range s.Taps {
		if len(last) == 0 || tap+n > values {
			panic("softbit: a slice is too short")
		}
	}
}
