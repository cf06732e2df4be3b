package siso

import (
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A wiring is a trellis as tables for the kernels. They work on records, one
// for each step t, whose rows hold α before the step, β after it, and the
// weights that are derived from its LLRs. Every table entry is the offset of a
// row within a record, in values.
type wiring struct {
	branches  trellis.Branches
	variables []variable // the inputs first
	repeats   bool       // a systematic output is a variable of its own
	// rounds says that γ is rounded, so that it matters how LLRs are grouped and in which order
	// terms are added. Both are then as in the paper: a prior stays apart from its channel value.
	rounds bool

	metrics         int // values in α or β
	alphaAt, betaAt int
	never           int // a row that always holds the impossible
	ratioAt         int // two rows: the weights of an output's 0 and 1
	pitch           int // values in a record

	gammas     products // a branch weight for each label
	body, tail section

	posterior, extrinsic []marginal // by input
	codeExtrinsic        []marginal // by output
}

// A variable is a bit of a branch's label. An input and its systematic output
// are one variable, whose LLR is the sum of theirs.
type variable struct {
	input, output int // or -1
	at            int // two rows: the weights of 0 and 1
}

// A section holds the branches of a message step or of a tail step.
type section struct {
	// For each state, a pair for each of its branches: the metric at the
	// branch's other end, and its weight.
	forward, backward []int32
	// The same for the butterflies kernel, if it can serve.
	forwardWeights, backwardWeights []uint64
	// classes sums α·β over the branches that share a label.
	classes program
}

// A marginal gives one output LLR.
type marginal struct {
	weights products // of the evidence that counts
	sums    program  // fills the rows at ratioAt
	// The prior and the channel value that are then added, or -1.
	input, output int
}

func (m marginal) plus(input, output int) marginal {
	m.input, m.output = input, output
	return m
}

// A program is a list of instructions for a contract kernel. Each sets a row to
// a sum of products of two rows: the row, the number of products, their factors.
type program []int32

func (p *program) add(row int, factors ...int32) {
	*p = append(append(*p, int32(row), int32(len(factors)/2)), factors...)
}

// A builder hands out the rows of a record.
type builder struct {
	*wiring
	code     *trellis.Code
	used     int
	always   int // a row that always holds certainty
	labels   []int
	classAt  map[int]int32
	products map[[2]int]int32 // by a set of variables and their values
}

func (b *builder) rows(n int) int {
	at := b.used
	b.used += n * lanes.N
	b.pitch = max(b.pitch, b.used)
	return at
}

func wire(code *trellis.Code, parallel, rounds bool) *wiring {
	b := &builder{wiring: &wiring{branches: code.Branches(), rounds: rounds}, code: code, classAt: map[int]int32{}, products: map[[2]int]int32{}}
	b.metrics = code.States() * lanes.N
	b.alphaAt, b.betaAt = b.rows(code.States()), b.rows(code.States())
	b.never, b.always, b.ratioAt = b.rows(1), b.rows(1), b.rows(2)
	b.findVariables()
	b.body, b.tail = b.section(false), b.section(true)
	b.tabulate(&b.gammas, b.all())
	if code.Inputs() == 1 && code.States() > 1 {
		b.packButterflies()
	}
	b.findMarginals(parallel)
	// An odd number of rows spreads the records over the cache's sets.
	b.pitch |= lanes.N
	return b.wiring
}

func (b *builder) findVariables() {
	for i := range b.code.Inputs() {
		b.variables = append(b.variables, variable{i, -1, b.rows(2)})
	}
	for j := range b.code.Outputs() {
		if i, ok := b.code.Systematic(j); ok && !b.rounds && !b.code.Inverted(j) && b.variables[i].output < 0 {
			b.variables[i].output = j
		} else {
			b.repeats = b.repeats || ok
			b.variables = append(b.variables, variable{-1, j, b.rows(2)})
		}
	}
}

// labelOf returns the label of a branch: bit v is variable v.
func (w *wiring) labelOf(b trellis.Branch) int {
	label := b.Input
	for v, bit := range w.variables {
		if bit.input < 0 {
			label |= b.Output >> bit.output & 1 << v
		}
	}
	return label
}

func (b *builder) all() int { return 1<<len(b.variables) - 1 }

// section lists the branches. Those that a tail cannot take keep their place,
// but start and end in the impossible.
func (b *builder) section(tail bool) section {
	var s section
	members := map[int][]int32{}
	ends := func(branch trellis.Branch) (alpha, gamma, beta int32) {
		gamma = b.weight(&b.gammas, b.all(), b.labelOf(branch))
		if tail && branch.Input != b.code.TailInput(branch.From) {
			return int32(b.never), gamma, int32(b.never)
		}
		return int32(b.alphaAt + branch.From*lanes.N), gamma, int32(b.betaAt + branch.To*lanes.N)
	}
	for _, branch := range b.branches.Leaving() {
		alpha, gamma, beta := ends(branch)
		label := b.labelOf(branch)
		if !tail && members[label] == nil {
			b.labels = append(b.labels, label)
		}
		s.backward, members[label] = append(s.backward, beta, gamma), append(members[label], alpha, beta)
	}
	for _, branch := range b.branches.Arriving() {
		alpha, gamma, _ := ends(branch)
		s.forward = append(s.forward, alpha, gamma)
	}
	if !b.rounds {
		slices.Sort(b.labels)
	}
	for _, label := range b.labels {
		if !tail {
			b.classAt[label] = int32(b.rows(1))
		}
		s.classes.add(int(b.classAt[label]), members[label]...)
	}
	return s
}

// packButterflies gives each butterfly a word with the weights that lead to its
// first new metric and then to its second. Each has 16 bits, and is counted in
// pairs of values from the first variable's row.
func (b *builder) packButterflies() {
	half := b.code.States() / 2
	forward, backward := make([]uint64, half), make([]uint64, half)
	for _, branch := range b.branches.Leaving() {
		weight := uint64(int(b.weight(&b.gammas, b.all(), b.labelOf(branch)))-b.variables[0].at) / 2
		low, high := branch.From%2, branch.To/half
		forward[branch.From/2] |= weight << (32*high + 16*low)
		backward[branch.From/2] |= weight << (32*low + 16*high)
	}
	b.body.forwardWeights, b.body.backwardWeights = forward, backward
}

func (b *builder) findMarginals(parallel bool) {
	b.codeExtrinsic = make([]marginal, b.code.Outputs())
	for v, bit := range b.variables {
		m := b.marginal(v, 1<<v)
		if bit.output >= 0 {
			b.codeExtrinsic[bit.output] = m.plus(bit.input, -1)
		}
		if bit.input < 0 {
			continue
		}
		posterior, extrinsic := m.plus(bit.input, bit.output), m.plus(-1, bit.output)
		if parallel {
			copies := b.copies(bit.input)
			extrinsic = b.marginal(v, 1<<v|copies)
			// The paper adds the systematic value afterwards, where γ's word does not round it.
			if b.rounds && bits.OnesCount(uint(copies)) == 1 {
				if j := b.variables[bits.Len(uint(copies))-1].output; !b.code.Inverted(j) {
					posterior = extrinsic.plus(bit.input, j)
				}
			}
		}
		b.posterior, b.extrinsic = append(b.posterior, posterior), append(b.extrinsic, extrinsic)
	}
}

// copies returns the set of variables whose output is systematic for an input.
func (b *builder) copies(input int) (set int) {
	for v, bit := range b.variables {
		if bit.output < 0 {
			continue
		}
		if i, ok := b.code.Systematic(bit.output); ok && i == input {
			set |= 1 << v
		}
	}
	return set
}

// marginal weighs the two values of a variable without the evidence of a set of
// variables. Leaving it out, unlike subtracting it, is right at any magnitude.
func (b *builder) marginal(v, without int) marginal {
	// Any program may be run without the others, so they share only scratch rows.
	defer func(used int) { b.used = used }(b.used)
	clear(b.products)

	m := marginal{input: -1, output: -1}
	var terms [2][]int32
	for _, label := range b.labels {
		value := label >> v & 1
		terms[value] = append(terms[value], b.classAt[label], b.weight(&m.weights, b.all()&^without, label))
	}
	b.tabulate(&m.weights, b.all()&^without)
	for value, factors := range terms {
		if factors == nil {
			factors = []int32{int32(b.never), int32(b.never)}
		}
		m.sums.add(b.ratioAt+value*lanes.N, factors...)
	}
	return m
}

func (w *wiring) tableBytes() int {
	entries := len(w.gammas.program) + 2*(2*len(w.body.forward)+len(w.body.classes))
	for _, m := range slices.Concat(w.posterior, w.extrinsic, w.codeExtrinsic) {
		entries += len(m.weights.program) + len(m.sums)
	}
	return 4 * entries
}
