package receiver

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
)

// surrogateDepth is the traceback depth for surrogates, in steps. On noise at a high
// rate the usual depth often leaves the best path, which makes the distances vary widely.
const surrogateDepth = 500

// surrogates makes copies of a window that keep each value's magnitude and position,
// and draw its sign at random. They show how well noise with the same erasures fits
// an alignment. The other alignments cannot show that: erasures fall on other code
// bits in each, and may leave one of them no redundancy, so that it fits anything.
type surrogates struct {
	history
	// negativeChances holds the chance that each value is negative, in units of 2^-16.
	negativeChances []uint32
	octaves         []byte // of each value's weight
	random          uint64
}

// prepare prepares copies of the values in [from, to). Signs are as often negative
// as in the window's values of the same octave, so that an erasure which an offset
// has made a small constant stays that constant.
func (g *surrogates) prepare(t *history, from, to int, quantisedMagnitude func(float32) int) {
	g.first = max(from-margin, t.first)
	g.values = append(g.values[:0], t.span(g.first, to+margin)...)
	g.negativeChances, g.octaves = resized(g.negativeChances, len(g.values)), resized(g.octaves, len(g.values))
	var all, negative [bits.UintSize + 1]uint64
	for i, v := range g.values {
		octave := bits.Len(uint(quantisedMagnitude(v)))
		g.octaves[i] = byte(octave)
		all[octave]++
		negative[octave] += uint64(math.Float32bits(v) >> 31)
	}
	for i, octave := range g.octaves {
		g.negativeChances[i] = uint32(negative[octave] << 16 / all[octave])
	}
	g.random = uint64(from) // so that the draws depend on nothing but the stream
}

// next returns another copy, in place of the last.
func (g *surrogates) next() *history {
	const multiplier, increment = 6364136223846793005, 1442695040888963407 // of Knuth's MMIX
	const sign = 1 << 31
	random := g.random
	for i, chance := range g.negativeChances {
		random = random*multiplier + increment
		g.values[i] = math.Float32frombits(math.Float32bits(g.values[i])&^sign | (uint32(random>>48)-chance)&sign)
	}
	g.random = random
	return &g.history
}

// beatsSurrogates reports whether a candidate fits the window just measured better
// than it fits that window's surrogates, by more than chance would make it.
func (s *search) beatsSurrogates(t *history, from, to, candidate int, deviations float64) bool {
	var alignments [lanes.N]Alignment
	var distances [lanes.N]distance
	for lane := range alignments {
		alignments[lane] = s.candidates[candidate]
	}
	s.surrogates.prepare(t, from, to, s.quantisedMagnitude)
	s.decodeLanes(s.deep, alignments[:], from, to, func(lane int) *history {
		if lane == 0 {
			return t
		}
		return s.surrogates.next()
	})
	s.sum(distances[:])

	// Only the surrogates that fit better than the median tell how well noise can fit.
	own, others := distances[0], distances[1:]
	slices.SortFunc(others, func(a, b distance) int { return cmp.Or(a.weight-b.weight, a.count-b.count) })
	median, better, squares := others[len(others)/2], others[:len(others)/2], int64(0)
	for _, m := range better {
		squares += int64(median.weight-m.weight) * int64(median.weight-m.weight)
	}
	// The count predicts the standard deviation only if the magnitudes are similar, so the
	// deviation is measured too. The factor allows for the small sample.
	const safetyFactor = 2
	spread := safetyFactor * math.Sqrt(float64(squares)/float64(len(better)))
	return own.below(median, deviations) && float64(median.weight-own.weight) > deviations*spread
}
