// Package sumproduct holds the vector kernels of the Forward BCJR algorithm, on
// probabilities in float64 with a frame in each lane. Their twin is the plain decoder
// of phy/bcjr, whose operations they do in the same order.
package sumproduct

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

//go:generate go run -C ../../../tools ./gen/sumproduct -out ../phy/internal/sumproduct/sumproduct -pkg sumproduct

// Row holds a number of each frame.
type Row = [lanes.N]float64

// Kernels check no index. Those that take valid clear it in the lanes that leave their range.
type Kernels struct {
	// Multiply sets each row of dst to a sum of products, as listed by [Sums].
	Multiply func(dst, a, b []Row, sums []int32)
	// Rescale multiplies by the power of two, factor, that brings the largest metric to
	// just below top. All others must then be 0 or at least floor.
	Rescale func(metrics []Row, factor, valid *Row, top, floor float64)
	// Likelihoods saturates each LLR at certain, and gives two rows for it: the probabilities
	// of 0 and 1, over the larger. The other magnitudes may add up to limit.
	Likelihoods func(dst, llrs []Row, valid *Row, certain, limit float64)
	// LLR is ln p[0] - ln p[1], saturated at certain. One of them must be above 0.
	LLR func(dst *Row, p []Row, valid *Row, certain float64)
	// Invert gives the four entries of the inverse of the butterfly (a b; c d), and their
	// magnitudes. It makes bound infinite where 1/determinant exceeds limit.
	Invert func(entries, magnitudes []Row, a, b, c, d, bound *Row, limit float64)
	// AddError adds to bound the relative error of tried against later·unit, times growth.
	// It leaves growth/(later·unit) in tried.
	AddError func(tried, later, growth []Row, unit, bound *Row)
	// AddRounding sets growth to 1 + growth·earlier, and adds its sum times rounding to bound.
	AddRounding func(growth, earlier []Row, bound *Row, rounding float64)
}

var kernelsFor [isa.Levels]Kernels

// Best returns the kernels for this processor, or nil if it has none.
func Best() *Kernels {
	if level := isa.Best(); level != isa.Portable {
		return &kernelsFor[level]
	}
	return nil
}

// A Term adds the product of the rows a[A] and b[B] to the row dst[Sum].
type Term struct{ Sum, A, B int }

// Sums lists the terms of so many rows for Multiply, which adds those of each in their order.
// A row has its number of terms, and then the two offsets of each in bytes.
func Sums(rows int, terms []Term) (sums []int32) {
	const rowBytes = 8 * lanes.N
	offsets := make([][]int32, rows)
	for _, t := range terms {
		offsets[t.Sum] = append(offsets[t.Sum], int32(t.A*rowBytes), int32(t.B*rowBytes))
	}
	for _, row := range offsets {
		sums = append(append(sums, int32(len(row)/2)), row...)
	}
	return sums
}
