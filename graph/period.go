package graph

import (
	"cmp"
	"math/big"
	"slices"
)

// maxPeriod keeps a period countable. No stream is that long.
const maxPeriod = 1 << 48

// Align says that the block can start afresh on a stream only at a multiple of so
// many positions of an input, such as a puncturing pattern's period. By default that
// is the step that [Setup.Consume] gives, or the period of the block's [IndexLaw].
func (s *Setup) Align(port string, positions int) { s.block.aligns[s.input(port)] = positions }

func (b *block) alignment(input int) int {
	if b.aligns[input] == 0 && b.Law != nil {
		return len(b.Law.Offsets)
	}
	return max(cmp.Or(b.aligns[input], b.Consumes[input]), 1)
}

// findPeriods sets the Period of every stream. All that are joined, however
// indirectly, get periods that last equally long.
func (c *compiler) findPeriods() {
	done := blockSet{}
	for _, start := range c.blocks {
		if done[start] {
			continue
		}
		var edges []*edge
		joined := blockSet{start: true}
		for pending := []*block{start}; len(pending) > 0; pending = pending[1:] {
			for _, e := range slices.Concat(pending[0].feeds, pending[0].readers) {
				if e == nil || e.signal().Streams == 0 || e.signal().perSource().Sign() <= 0 {
					continue
				}
				edges = append(edges, e)
				for _, b := range []*block{e.from, e.to} {
					if !joined[b] {
						joined[b], done[b], pending = true, true, append(pending, b)
					}
				}
			}
		}
		setPeriods(edges)
	}
}

func setPeriods(edges []*edge) {
	period := big.NewInt(1) // in positions of the source
	for _, e := range edges {
		needed := new(big.Rat).Quo(big.NewRat(int64(e.to.alignment(e.input)), 1), e.signal().perSource()).Num()
		period.Mul(period, needed.Quo(needed, new(big.Int).GCD(nil, nil, period, needed)))
	}
	for _, e := range edges {
		positions, _ := new(big.Rat).Mul(new(big.Rat).SetInt(period), e.signal().perSource()).Float64()
		e.from.Out[e.output].Period = int64(min(positions, maxPeriod))
	}
}
