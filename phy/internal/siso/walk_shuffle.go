package siso

import (
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

// vectorWidths holds the float32 values in a vector.
var vectorWidths = [isa.Levels]int{isa.Portable: 1, isa.NEON: 4, isa.AVX2: 8, isa.AVX512: widestVector}

const widestVector = 16

// A shuffle sets value i to the value at sources[i], a vector at a time.
type shuffle struct {
	sources []int32
	// For each vector, plan has the number of vectors that it draws on, and their offsets.
	// For each of those, picks has the lane that each value comes from, or the sign bit.
	plan   []int32
	picks  []uint32
	kernel func(to, from *float32, plan []int32, picks []uint32)
}

func newShuffle(values int, source func(i int) int) shuffle {
	s, width := shuffle{kernel: walksFor[isa.Best()].shuffle}, int32(vectorWidths[isa.Best()])
	for i := range values {
		s.sources = append(s.sources, int32(source(i)))
	}
	var picks []uint32
	for vector := range slices.Chunk(s.sources, int(width)) {
		var offsets []int32
		for _, source := range vector {
			if offset := source - source%width; !slices.Contains(offsets, offset) {
				offsets = append(offsets, offset)
			}
		}
		s.plan = append(append(s.plan, int32(len(offsets))), offsets...)
		for _, offset := range offsets {
			for _, source := range vector {
				if source -= offset; source < 0 || source >= width {
					source = -1 << 31
				}
				picks = append(picks, uint32(source))
			}
		}
	}
	s.picks = lanes.Make[uint32](len(picks))
	copy(s.picks, picks)
	return s
}

// toRows returns the shuffle of [lanes.N] steps of n values each into n rows.
func toRows(n int) shuffle {
	return newShuffle(n*lanes.N, func(i int) int { return i%lanes.N*n + i/lanes.N })
}

// fromRows returns the reverse, for rows that start at the given offsets.
func fromRows(rows []int32) shuffle {
	n := len(rows)
	s := newShuffle(n*lanes.N, func(i int) int { return int(rows[i%n]) + i/n })
	if byStep := walksFor[isa.Best()].byStep; byStep != nil && n%4 == 0 {
		s.kernel = func(to, from *float32, _ []int32, _ []uint32) { byStep(to, from, rows) }
	}
	return s
}

// apply shuffles so many times. The sources of each time lie a stride after those of the last.
func (s *shuffle) apply(to, from []float32, stride, times int) {
	for i := range times {
		to, from := to[i*len(s.sources):][:len(s.sources)], from[i*stride:]
		if s.kernel != nil {
			s.kernel(&to[0], &from[0], s.plan, s.picks)
			continue
		}
		for j, source := range s.sources {
			to[j] = from[source]
		}
	}
}
