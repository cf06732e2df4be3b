package bcjr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A butterfly is a set of states that all lead to the same states, so Γ is
// block diagonal with a square block for each: 2×2 for a code with one input.
type butterfly struct{ from, to []uint16 }

// A block of Γ is shared by all butterflies with the same labels. How many
// there are depends on the code's rate and not on its states.
type block struct {
	branches []branch    // between rows and columns
	rows     [][]float64 // the block with the identity to its right
	first    int         // of its inverse's entries, row by row, among those of Γ⁻¹
}

func findButterflies(body []branch, states int) (butterflies []butterfly) {
	byLowestTarget := map[uint16]int{}
	for leaving := range slices.Chunk(body, len(body)/states) {
		var to []uint16
		for _, b := range leaving {
			to = append(to, b.to)
		}
		slices.Sort(to)
		i, ok := byLowestTarget[to[0]]
		if !ok {
			i = len(butterflies)
			byLowestTarget[to[0]] = i
			butterflies = append(butterflies, butterfly{to: slices.Compact(to)})
		}
		butterflies[i].from = append(butterflies[i].from, leaving[0].from)
	}
	return butterflies
}

// branches returns a butterfly's own, between the rows and columns of its block.
func (f butterfly) branches(body []branch, fan int) (inner []branch) {
	for row, state := range f.from {
		for _, b := range body[int(state)*fan:][:fan] {
			inner = append(inner, branch{from: uint16(row), to: uint16(slices.Index(f.to, b.to)), label: b.label})
		}
	}
	return inner
}

// putLeastLabelFirst reorders the states of a 2×2 butterfly, so that those which differ
// only in that order share a block. It returns the branches row by row.
func (f butterfly) putLeastLabelFirst(body, inner []branch) []branch {
	least := slices.MinFunc(inner, func(a, b branch) int { return cmp.Compare(a.label, b.label) })
	f.from[0], f.from[least.from] = f.from[least.from], f.from[0]
	f.to[0], f.to[least.to] = f.to[least.to], f.to[0]
	inner = f.branches(body, 2)
	slices.SortFunc(inner, func(a, b branch) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	return inner
}

// findBlocks returns the distinct blocks of Γ, and the branches of Γ⁻¹.
func findBlocks(body []branch, states int) (inverse []branch, blocks []*block) {
	fan := len(body) / states
	byLabels := map[string]*block{}
	for _, f := range findButterflies(body, states) {
		inner := f.branches(body, fan)
		if len(f.from) == 2 && fan == 2 {
			inner = f.putLeastLabelFirst(body, inner)
		}
		key, size := fmt.Sprint(inner), len(f.from)
		if byLabels[key] == nil {
			rows := slices.Collect(slices.Chunk(make([]float64, 2*size*size), 2*size))
			byLabels[key] = &block{branches: inner, rows: rows, first: len(blocks) * size * size}
			blocks = append(blocks, byLabels[key])
		}
		for i, to := range f.to {
			for j, from := range f.from {
				inverse = append(inverse, branch{from: from, to: to, label: uint32(byLabels[key].first + i*size + j)})
			}
		}
	}
	return inverse, blocks
}

// largestEntry bounds a usable inverse, so that its product with β is finite.
const largestEntry = 0x1p500

// isButterfly reports whether the block has two rows and a branch for each entry, as
// those of a code with one input do.
func (b *block) isButterfly() bool { return len(b.rows) == 2 && len(b.branches) == 4 }

// invert finds the block's inverse for the given probability of each label, and reports
// false if it is singular.
//
// A butterfly takes the closed form (6). Λ is its γ reordered, with two signs changed (8), and
// c_Γ·Δ is one over its determinant. A code of rate 1/2 has two such blocks, whose ratio is c_Δ (9).
func (b *block) invert(entries, gamma []float64, count *operations) bool {
	if !b.isButterfly() {
		return b.eliminate(entries, gamma, count)
	}
	g := func(row, column int) float64 { return gamma[b.branches[2*row+column].label] }
	delta := 1 / (float64(g(0, 0)*g(1, 1)) - float64(g(0, 1)*g(1, 0)))
	for i, lambda := range [...]float64{g(1, 1), -g(0, 1), -g(1, 0), g(0, 0)} {
		entries[b.first+i] = lambda * delta
	}
	count.add(7, 1)
	return within(math.Abs(delta), largestEntry) // and no γ is above 1
}

// eliminate is invert for any block, by Gauss-Jordan elimination.
func (b *block) eliminate(entries, gamma []float64, count *operations) bool {
	rows, size := b.rows, len(b.rows)
	for i, row := range rows {
		clear(row)
		row[size+i] = 1
	}
	for _, entry := range b.branches {
		rows[entry.from][entry.to] += gamma[entry.label]
	}
	for j := range size {
		for i := j + 1; i < size; i++ {
			if math.Abs(rows[i][j]) > math.Abs(rows[j][j]) {
				rows[i], rows[j] = rows[j], rows[i]
			}
		}
		pivot, reciprocal := rows[j][j+1:], 1/rows[j][j]
		for c := range pivot {
			pivot[c] *= reciprocal
		}
		for i, row := range rows {
			if i == j {
				continue
			}
			for c, v := range pivot {
				row[j+1+c] -= float64(row[j] * v)
			}
		}
		count.add(1+size*len(pivot), (size-1)*len(pivot))
	}
	for i, row := range rows {
		for j, v := range row[size:] {
			if !within(math.Abs(v), largestEntry) {
				return false
			}
			entries[b.first+i*size+j] = v
		}
	}
	return true
}
