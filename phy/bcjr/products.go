package bcjr

import (
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/phy/internal/sumproduct"
)

// products lists the sums of products in a step of the plain decoder, for the kernel Multiply.
type products struct {
	// weights has the likelihoods of 0 and of 1 for each bit of a label, a row of ones, and
	// then the products of likelihoods that γ and the outputs need.
	weights   []row
	gamma     weightProducts
	gammaRows []int // by label, in weights

	body, tail          stepProducts
	inverse, transposed []int32 // Γ⁻¹ times β, and the errors' way back
	// bits is by bit of a label. Each uses the weights that those above it have formed.
	bits []bitProducts
}

// weightProducts forms some rows of weights from earlier ones.
type weightProducts struct {
	rows []row
	sums []int32
}

type stepProducts struct {
	backward, forward []int32 // (1) and (2)
	byLabel           []int32 // α·β in (3)
	singular          bool
}

type bitProducts struct {
	gamma weightProducts // without the bit's own LLRs
	odds  []int32        // the rest of (3)
}

func newProducts(p *plain) *products {
	width, states := p.n+p.k, len(p.beta.of)
	tree := productTree{ones: 2 * width, rows: map[[2]uint]int{}}
	ends := []int{0} // of the terms for γ, and then for each bit
	without := func(omit uint) (rows []int) {
		for _, label := range p.labels {
			rows = append(rows, tree.row(label, (1<<width-1)&^omit))
		}
		ends = append(ends, len(tree.terms))
		return rows
	}
	list := &products{gammaRows: without(0), bits: make([]bitProducts, width)}
	formed := []*weightProducts{&list.gamma}
	for i, own := range slices.Backward(p.step.own) {
		var terms []sumproduct.Term
		for j, weight := range without(own) {
			terms = append(terms, sumproduct.Term{Sum: int(p.labels[j] >> i & 1), A: j, B: weight})
		}
		list.bits[i].odds = sumproduct.Sums(2, terms)
		formed = append(formed, &list.bits[i].gamma)
	}
	list.weights = make([]row, tree.ones+1+len(tree.terms))
	fill(list.weights[tree.ones][:], 1)
	for i, f := range formed {
		terms := tree.terms[ends[i]:ends[i+1]]
		for j := range terms {
			terms[j].Sum = j
		}
		*f = weightProducts{list.weights[tree.ones+1+ends[i]:][:len(terms)], sumproduct.Sums(len(terms), terms)}
	}

	over := func(branches []branch, rows int, term func(from, to, label int) (sum, a, b int)) []int32 {
		terms := make([]sumproduct.Term, len(branches))
		for i, b := range branches {
			terms[i].Sum, terms[i].A, terms[i].B = term(int(b.from), int(b.to), int(b.label))
		}
		return sumproduct.Sums(rows, terms)
	}
	step := func(branches []branch) stepProducts {
		return stepProducts{
			backward: over(branches, states, func(from, to, label int) (_, _, _ int) { return from, to, list.gammaRows[label] }),
			forward:  over(branches, states, func(from, to, label int) (_, _, _ int) { return to, from, list.gammaRows[label] }),
			byLabel:  over(branches, len(p.labels), func(from, to, label int) (_, _, _ int) { return label, from, to }),
			singular: len(branches) < len(p.body),
		}
	}
	list.body, list.tail = step(p.body), step(p.tail)
	list.inverse = over(p.inverse.branches, states, func(from, to, entry int) (_, _, _ int) { return to, from, entry })
	list.transposed = over(p.inverse.branches, states, func(from, to, entry int) (_, _, _ int) { return from, to, entry })
	return list
}

// A productTree multiplies the likelihoods of a label's bits, the lowest first, and forms no product twice.
type productTree struct {
	ones  int
	rows  map[[2]uint]int
	terms []sumproduct.Term // for the rows after that of the ones
}

// row returns where the product over the bits in mask lies among the weights.
func (t *productTree) row(label, mask uint) int {
	if mask == 0 {
		return t.ones
	}
	top := bits.Len(mask) - 1
	likelihood, lower, key := 2*top+int(label>>top&1), mask&^(1<<top), [2]uint{label & mask, mask}
	if lower == 0 {
		return likelihood
	}
	if t.rows[key] == 0 {
		term := sumproduct.Term{A: t.row(label, lower), B: likelihood}
		t.terms = append(t.terms, term)
		t.rows[key] = t.ones + len(t.terms)
	}
	return t.rows[key]
}
