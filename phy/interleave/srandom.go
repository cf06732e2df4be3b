package interleave

import (
	"fmt"
	"math"
	"slices"
)

// sRandom returns a table in which 0 < |i-j| ≤ spread implies
// |π(i)-π(j)| > spread. Its work is bounded by a count and not by a clock, so
// that the outcome is the same everywhere.
func sRandom(n, spread, seed int) ([]int32, error) {
	// The search is part of a flow's check, which must answer within a second.
	const most = 1 << 20
	if n > most {
		return nil, fmt.Errorf("it has at most %d positions, not %d; beyond that, use random", most, n)
	}
	usual := defaultSpread(n)
	if spread == 0 {
		spread = usual
	}
	// spread+1 neighbours must fit, spread+1 apart.
	if spread > n || int64(spread)*int64(spread+1) >= int64(n) {
		return nil, fmt.Errorf("no table of %d positions has a spread of %d; try %d", n, spread, usual)
	}
	s := sRandomSearch{spread: spread, rng: splitMix(seed), budget: 100_000_000 + 200*int64(n)}
	for s.budget > 0 {
		if s.attempt(n) {
			return s.table, nil
		}
	}
	return nil, fmt.Errorf("found no table of %d positions with a spread of %d; try %d or another seed", n, spread, min(usual, spread-1))
}

// defaultSpread is a little under the √(n/2) up to which the search is known to
// end soon. The cap bounds the cost of very long tables.
func defaultSpread(n int) int {
	if n <= 3 {
		return 0 // no order separates the middle value from both others
	}
	return min(int(math.Sqrt(float64(n)*0.4)), 256)
}

type sRandomSearch struct {
	spread int
	rng    splitMix
	budget int64 // comparisons left
	table  []int32
	// recent[b] is 1 + the position of the latest value in bucket b. A bucket is
	// spread+1 values wide, so it holds at most one of the last spread values.
	recent []int32
}

// attempt fills each position with the first unused value that suits it.
func (s *sRandomSearch) attempt(n int) bool {
	s.table = s.rng.shuffle(n)
	s.recent = make([]int32, n/(s.spread+1)+3)
	s.budget -= 10 * int64(n)
	for i := range s.table {
		if !s.pick(i) && !s.swapWithEarlier(i) {
			return false
		}
		s.recent[s.bucket(s.table[i])] = int32(i + 1)
	}
	return true
}

func (s *sRandomSearch) bucket(value int32) int { return int(value)/(s.spread+1) + 1 }

func (s *sRandomSearch) near(a, b int32) bool { return int(max(a-b, b-a)) <= s.spread }

// fitsNext reports whether a value may stand at i, the first open position.
func (s *sRandomSearch) fitsNext(i int, value int32) bool {
	s.budget -= 3
	b := s.bucket(value)
	for _, after := range s.recent[b-1 : b+2] {
		if at := int(after) - 1; at >= max(i-s.spread, 0) && s.near(s.table[at], value) {
			return false
		}
	}
	return true
}

// pick moves to i an unused value that suits it, searching from a random index.
func (s *sRandomSearch) pick(i int) bool {
	unused := s.table[i:]
	j := s.rng.below(len(unused))
	for range unused {
		if s.fitsNext(i, unused[j]) {
			unused[0], unused[j] = unused[j], unused[0]
			return true
		}
		if j++; j == len(unused) {
			j = 0
		}
	}
	return false
}

// swapWithEarlier gets past a dead end: it moves to i a value from far enough back, and
// puts an unused value where that one was.
func (s *sRandomSearch) swapWithEarlier(i int) bool {
	settled := i - s.spread
	if settled < 1 {
		return false
	}
	start := s.rng.below(settled)
	for offset := 0; offset < settled && s.budget > 0; offset++ {
		j := (start + offset) % settled
		if !s.fitsNext(i, s.table[j]) {
			continue
		}
		if u := slices.IndexFunc(s.table[i:], func(value int32) bool { return s.fitsAt(j, value) }); u >= 0 {
			s.table[i], s.table[i+u] = s.table[i+u], s.table[i]
			s.table[i], s.table[j] = s.table[j], s.table[i]
			return true
		}
	}
	return false
}

// fitsAt reports whether a value may stand at j, whose neighbours are filled.
func (s *sRandomSearch) fitsAt(j int, value int32) bool {
	for at := max(j-s.spread, 0); at <= j+s.spread; at++ {
		s.budget--
		if at != j && s.near(s.table[at], value) {
			return false
		}
	}
	return true
}
