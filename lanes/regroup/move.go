package regroup

import (
	"iter"
	"math/bits"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

//go:generate go run -C ../../tools ./gen/regroup -out ../lanes/regroup/move -pkg regroup

// Move takes the frames in some lanes of one batch, in order, to lanes of another. If one set
// is larger, its last lanes take no part. The methods leave all other lanes of dst as they are,
// and stop at the end of the shorter batch.
type Move struct{ To, From uint32 }

// All gives the lane that each frame goes to, and the one that it comes from.
func (m Move) All() iter.Seq2[int, int] {
	return func(yield func(to, from int) bool) {
		for to, from := m.To, m.From; to != 0 && from != 0; to, from = to&(to-1), from&(from-1) {
			if !yield(bits.TrailingZeros32(to), bits.TrailingZeros32(from)) {
				return
			}
		}
	}
}

// Bits moves frames of bits.
func (m Move) Bits(dst, src []uint32) {
	src = src[:min(len(src), len(dst))]
	if m.To == m.From {
		for i, word := range src {
			dst[i] = dst[i]&^m.To | word&m.To
		}
		return
	}
	var targets [lanes.N]uint32
	for to, from := range m.All() {
		targets[from] = 1 << to
	}
	for first := 0; first < lanes.N; first += 4 {
		// For each value of four lanes, the bits that they set.
		var table [16]uint32
		for value := uint32(1); value < 16; value++ {
			table[value] = table[value&(value-1)] | targets[first+bits.TrailingZeros32(value)]
		}
		if all := table[15]; all != 0 {
			for i, word := range src {
				dst[i] = dst[i]&^all | table[word>>(first%lanes.N)%16]
			}
		}
	}
}

// Floats moves frames of float32.
func (m Move) Floats(dst, src []float32) { moveValues(m, dst, src) }

// kernelsFor has moveValues for int16, where a level has a kernel. For each lane of dst, sources
// has the numbers of the two bytes that it takes from a row of src, or -1.
var kernelsFor [isa.Levels]struct {
	moveFixed func(dst, src []int16, sources [lanes.N]int16)
}

// level is looked up once, since a Move has no constructor.
var level = isa.Best()

// Fixed moves frames of int16. Their steps are the caller's to move.
func (m Move) Fixed(dst, src []int16) {
	kernel := kernelsFor[level].moveFixed
	if kernel == nil {
		moveValues(m, dst, src)
		return
	}
	var sources [lanes.N]int16
	for lane := range sources {
		sources[lane] = -1
	}
	for to, from := range m.All() {
		sources[to] = int16(2*from | (2*from+1)<<8)
	}
	kernel(dst, src[:min(len(src), len(dst))], sources)
}

func moveValues[T int16 | float32](m Move, dst, src []T) {
	pairs := make([][2]uint8, 0, lanes.N)
	for to, from := range m.All() {
		pairs = append(pairs, [2]uint8{uint8(to), uint8(from)})
	}
	for i := range min(len(dst), len(src)) / lanes.N {
		to, from := (*[lanes.N]T)(dst[i*lanes.N:]), (*[lanes.N]T)(src[i*lanes.N:])
		for _, p := range pairs {
			to[p[0]%lanes.N] = from[p[1]%lanes.N]
		}
	}
}
