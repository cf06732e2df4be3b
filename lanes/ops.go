package lanes

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
)

//go:generate go run -C ../tools ./gen/lanes -out ../lanes/lanes -pkg lanes

// Ops moves, converts and tests batches on one instruction set. Get it from [New].
// It holds no state, so goroutines may share it.
type Ops struct {
	// Single rows go in and out by value, as a pointer would move them to the heap.
	tile           func(dst, src []float32, dstStride, srcStride int)
	pack           func(words []uint32, frames []byte, stride, count int)
	unpack         func(frames []byte, words []uint32, stride, count int)
	countBelow     func(batch []float32, stride int, limit uint32) [N]int32
	nth            func(batch []float32, stride int, rank [N]int32) [N]float32
	quantise       func(fixed []int16, batch []float32, gain float32, perUnit [N]float32)
	dequantise     func(batch []float32, fixed []int16, step [N]float32)
	decide         func(bits []uint32, batch []float32)
	decideFixed    func(bits []uint32, fixed []int16)
	gather         func(dst, src []float32, index []int32) (highest int)
	gatherFixed    func(dst, src []int16, index []int32) (highest int)
	scatter        func(dst, src []float32, index []int32) (highest int)
	scatterFixed   func(dst, src []int16, index []int32) (highest int)
	countDiffering func(a, b []uint32) [N]int32
	skipNumbers    func(values []float32) int
	lookup         func(dst []float32, words []uint32, values *[16]float32, picks, groups, dstStep, wordStep int)
	scale          func(dst, src []float32, factor float32)
	fade           func(dst, src, gains []float32, factor float32, share int)
	least          func(batch []float32) [N]float32
	leastFixed     func(fixed []int16) [N]int16
	scaleFixed     func(dst, src []int16, factor int16)
	translate      func(dst, src []int16, index []int32, table []int16) (done int)
}

var opsFor = isa.Each(Ops{
	tile, pack, unpack, countBelow, nth, quantise, dequantise, decide[float32], decide[int16],
	gather[float32], gather[int16], scatter[float32], scatter[int16], countDiffering, func([]float32) int { return 0 },
	lookup, scale, fade, least, leastFixed, scaleFixed, translate,
})

// New returns the operations for the best instruction set.
func New() *Ops { return &opsFor[isa.Best()] }

// Decide takes hard decisions, a word of bits for each row: a value of 0 or less gives 1.
func (o *Ops) Decide(bits []uint32, batch []float32) {
	o.decide(first("bits", bits, rowCount("batch", batch)), batch)
}

// DecideFixed is [Ops.Decide] in fixed point.
func (o *Ops) DecideFixed(bits []uint32, fixed []int16) {
	o.decideFixed(first("bits", bits, rowCount("fixed", fixed)), fixed)
}

func decide[T int16 | float32](bits []uint32, batch []T) {
	rows := Rows(batch)
	for i := range bits {
		var word uint32
		for l, v := range &rows[i] {
			var bit uint32
			if v <= 0 {
				bit = 1
			}
			word |= bit << l
		}
		bits[i] = word
	}
}

// Gather sets row i of dst to row index[i] of src, or to zeros where the index
// is negative. The two may not overlap. It panics if an index lies beyond src.
func (o *Ops) Gather(dst, src []float32, index []int32) {
	checkRow("src", o.gather(first("dst", dst, len(index)*N), src, index), rowCount("src", src))
}

// GatherFixed is [Ops.Gather] in fixed point.
func (o *Ops) GatherFixed(dst, src []int16, index []int32) {
	checkRow("src", o.gatherFixed(first("dst", dst, len(index)*N), src, index), rowCount("src", src))
}

func gather[T int16 | float32](dst, src []T, index []int32) (highest int) {
	to, from := Rows(dst), Rows(src)
	highest = -1
	for i, row := range index {
		highest = max(highest, int(row))
		if uint(row) < uint(len(from)) {
			to[i] = from[row]
		} else {
			to[i] = [N]T{}
		}
	}
	return highest
}

// Scatter sets row index[i] of dst to row i of src, unless the index is negative, and leaves
// the other rows alone. The two may not overlap. It panics if an index lies beyond dst.
func (o *Ops) Scatter(dst, src []float32, index []int32) {
	checkRow("dst", o.scatter(dst, src, first("index", index, rowCount("src", src))), rowCount("dst", dst))
}

// ScatterFixed is [Ops.Scatter] in fixed point.
func (o *Ops) ScatterFixed(dst, src []int16, index []int32) {
	checkRow("dst", o.scatterFixed(dst, src, first("index", index, rowCount("src", src))), rowCount("dst", dst))
}

func scatter[T int16 | float32](dst, src []T, index []int32) (highest int) {
	to, from := Rows(dst), Rows(src)
	highest = -1
	for i, row := range index {
		if highest = max(highest, int(row)); uint(row) < uint(len(to)) {
			to[row] = from[i]
		}
	}
	return highest
}

// GatherNarrow is [Ops.Gather] where a row is one element: a word of bits, or a
// value of a single stream.
func GatherNarrow[T Number](dst, src []T, index []int32) {
	dst = first("dst", dst, len(index))
	for i, row := range index {
		var value T
		if uint(row) < uint(len(src)) {
			value = src[row]
		} else if row >= 0 {
			checkRow("src", int(row), len(src))
		}
		dst[i] = value
	}
}

// CountDiffering counts, for each lane, the positions at which the bits of a and b differ.
func (o *Ops) CountDiffering(counts *[N]int32, a, b []uint32) {
	*counts = o.countDiffering(a, first("b", b, len(a)))
}

// countDiffering counts eight lanes in each addition, one in each byte of a word.
func countDiffering(a, b []uint32) (counts [N]int32) {
	for len(a) > 0 {
		n := min(len(a), math.MaxUint8)
		var sums [4]uint64
		for i, word := range a[:n] {
			if word ^= b[i]; word != 0 {
				both := uint64(word) | uint64(word>>4)<<32
				for k := range sums {
					sums[k] += both >> k & 0x0101010101010101
				}
			}
		}
		for l := range counts {
			counts[l] += int32(uint8(sums[l%4] >> (l/8*8 + l/4%2*32)))
		}
		a, b = a[n:], b[n:]
	}
	return counts
}

// FirstNaN returns the index of the first NaN in values, of any length, or -1.
func (o *Ops) FirstNaN(values []float32) int {
	clean := o.skipNumbers(values)
	if i := slices.IndexFunc(values[clean:], func(v float32) bool { return math.IsNaN(float64(v)) }); i >= 0 {
		return clean + i
	}
	return -1
}
