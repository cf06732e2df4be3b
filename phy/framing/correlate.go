package framing

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

const minSoftMarker = 32

func checkSoftMarker(marker []byte) error {
	switch n := len(marker); {
	case n < minSoftMarker || n > maxMarker:
		return fmt.Errorf("the marker has %d bits; among soft values it must have from %d to %d", n, minSoftMarker, maxMarker)
	case slices.Max(marker) > 1:
		return fmt.Errorf("the marker must have 0 or 1 in each byte, not %d", slices.Max(marker))
	}
	return nil
}

// FindMarkers returns, in order, the indices at which a marker of 32 to 192 bits starts among soft
// values, in any rotation of BPSK or QPSK. It is for frames whose length is not known.
//
// A match scores Σ ±x / √(Σ x²), which is √n for n values without noise. On noise each of the 12
// orientations scores like a standard normal variable. The threshold is the least score that counts,
// and of matches that overlap only the best does.
func FindMarkers(values []float32, marker []byte, threshold float64) (starts []int, err error) {
	if err := checkSoftMarker(marker); err != nil {
		return nil, err
	}
	// Each piece gets a margin for its rivals and their swaps, of erasures where the values end.
	const piece = 1 << 16
	c, n := newCorrelator(marker), len(marker)
	margin := make([]float32, n+2)
	for from := 0; from+n <= len(values); from += piece {
		to := min(from+piece, len(values)-n+1)
		first := max(from-len(margin), 0)
		c.values, c.first = append(c.values[:0], margin...), int64(first-len(margin))
		c.values = append(append(c.values, values[first:min(to+n+len(margin), len(values))]...), margin...)
		for m, ok := c.find(int64(from), int64(to), threshold); ok; m, ok = c.find(m.at+1, int64(to), threshold) {
			if !c.isBeaten(m, m.at-int64(n)+1, m.at+int64(n)) {
				starts = append(starts, int(m.at))
			}
		}
	}
	return starts, nil
}

// An orientation undoes what an unknown phase of BPSK or QPSK has done to a stream's values.
type orientation struct {
	// swap is 0 for none. Otherwise values 0 and 1 (1), or 1 and 2 (2), are swapped, and so on.
	swap int
	// signs multiply the even and the odd values, after the swap.
	signs [2]float32
}

// source returns the index of the received value that belongs at index i.
func (o orientation) source(i int64) int64 {
	if o.swap == 0 {
		return i
	}
	return i + 1 - 2*((i+int64(o.swap)-1)&1)
}

// A match is a place where a marker may start.
type match struct {
	at int64
	orientation
	score float64 // as for [FindMarkers]
}

// A correlator holds the recent values of a stream, and compares them with a marker.
type correlator struct {
	marker []float64 // ±1
	// The marker's even and odd bits, and the extent of each.
	even, odd, mask signWindow

	values []float32
	first  int64 // the index of values[0]
}

// A signWindow holds the signs of every second value, the latest lowest.
type signWindow struct{ high, low uint64 }

func (w signWindow) push(bit uint64) signWindow {
	return signWindow{w.high<<1 | w.low>>63, w.low<<1 | bit}
}

func newCorrelator(marker []byte) correlator {
	var c correlator
	for i, bit := range marker {
		if c.marker = append(c.marker, 1-2*float64(bit)); i%2 == 1 {
			c.even, c.odd, c.mask = c.even.push(uint64(marker[i-1])), c.odd.push(uint64(bit)), c.mask.push(1)
		}
	}
	return c
}

func (c *correlator) end() int64 { return c.first + int64(len(c.values)) }

// sums returns the correlations of the even and the odd values at a place, over the root of
// their energy.
func (c *correlator) sums(at int64, swap int) (sums [2]float64) {
	const huge = 1e38 // stands for an infinity
	energy := math.SmallestNonzeroFloat64
	for half := range int64(2) {
		values := c.values[orientation{swap: swap}.source(at+half)-c.first:]
		sum := 0.0
		for i := int(half); i < len(c.marker); i += 2 {
			x := float64(values[i-int(half)])
			if math.Abs(x) > huge {
				x = math.Copysign(huge, x)
			}
			sum, energy = sum+float64(x*c.marker[i]), energy+float64(x*x)
		}
		sums[(at+half)&1] = sum
	}
	root := math.Sqrt(energy)
	return [2]float64{sums[0] / root, sums[1] / root}
}

// score returns the match at a place in one orientation.
func (c *correlator) score(at int64, o orientation) match {
	sums := c.sums(at, o.swap)
	return match{at, o, float64(sums[0]*float64(o.signs[0])) + float64(sums[1]*float64(o.signs[1]))}
}

// best returns the match at a place in the orientation that suits it best.
func (c *correlator) best(at int64) (best match) {
	for swap := range 3 {
		sums := c.sums(at, swap)
		if score := math.Abs(sums[0]) + math.Abs(sums[1]); score > best.score {
			best = match{at, orientation{swap, [2]float32{float32(math.Copysign(1, sums[0])), float32(math.Copysign(1, sums[1]))}}, score}
		}
	}
	return best
}

// signMargin is how far the score of the signs alone may fall short of a threshold. Hard
// decisions lose about 0.8 of a weak marker's score.
const signMargin = 1.5

// find returns the first match in [from, to) that reaches a threshold. It scores only the
// places whose signs come close to that, as those take a few instructions to compare.
func (c *correlator) find(from, to int64, threshold float64) (match, bool) {
	least := int16(math.Ceil(min(max(threshold-signMargin, 0), maxMarker) * math.Sqrt(float64(len(c.marker)&^1))))
	// even[i] and odd[i] compare the marker's halves with the values from i on, every second one.
	const tile = 1024
	var even, odd [tile + 3]int16
	for ; from < to; from += tile {
		places := int(min(to-from, tile))
		for rail := range 2 {
			c.compareSigns(even[rail:places+3], odd[rail:places+3], c.values[from-1-c.first+int64(rail):])
		}
		for i := range places {
			// The marker starts at i+1, as it is or under either swap.
			if even[i+1]+odd[i+2] >= least || even[i+2]+odd[i+1] >= least || even[i]+odd[i+3] >= least {
				if m := c.best(from + int64(i)); m.score >= threshold {
					return m, true
				}
			}
		}
	}
	return match{}, false
}

// compareSigns sets every second element of even and of odd to the magnitude of the correlation
// of that half of the marker with the signs of every second value from there on.
func (c *correlator) compareSigns(even, odd []int16, values []float32) {
	pairs := len(c.marker) / 2
	var signs signWindow
	for i := 0; i < 2*pairs-2; i += 2 {
		signs = signs.push(uint64(math.Float32bits(values[i]) >> 31))
	}
	values, odd = values[2*pairs-2:][:len(even)], odd[:len(even)]
	for i := 0; i < len(even); i += 2 {
		signs = signs.push(uint64(math.Float32bits(values[i]) >> 31))
		evenWrong, oddWrong := bits.OnesCount64((signs.low^c.even.low)&c.mask.low), bits.OnesCount64((signs.low^c.odd.low)&c.mask.low)
		if c.mask.high != 0 {
			evenWrong += bits.OnesCount64((signs.high ^ c.even.high) & c.mask.high)
			oddWrong += bits.OnesCount64((signs.high ^ c.odd.high) & c.mask.high)
		}
		even[i], odd[i] = magnitude(int16(pairs-2*evenWrong)), magnitude(int16(pairs-2*oddWrong))
	}
}

// magnitude has no branch, which would be unpredictable.
func magnitude(x int16) int16 { return (x ^ x>>15) - x>>15 }

// isBeaten reports whether any place in [from, to) matches better than m.
func (c *correlator) isBeaten(m match, from, to int64) bool {
	_, found := c.find(from, to, math.Nextafter(m.score, math.Inf(1)))
	return found
}
