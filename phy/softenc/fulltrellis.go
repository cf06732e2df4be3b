package softenc

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/internal/maxstar"
)

// A fullTrellis is the forward recursion as the paper writes it, on the whole trellis:
// (7) and (8) on probabilities, or (14) and (15) on their logarithms.
//
// Branch number input·states + state leaves that state on that input symbol.
type fullTrellis struct {
	config
	next       []int32 // by branch
	tailBranch []int32 // by state, the branch that it takes in the tail
	// The sets B of (7) and A of (8). Each is a column of branches: one for each
	// state, and one for each output and bit.
	entering, sending []int32

	logs         bool
	alpha, gamma []float64 // by state, and by input symbol
	weights      []float64 // by branch
	terms        []float64 // scratch for sums
}

func newFullTrellis(c config) *fullTrellis {
	states, n := c.code.States(), c.code.Outputs()
	branches := states << c.code.Inputs()
	w := &fullTrellis{
		config: c, next: make([]int32, branches), tailBranch: make([]int32, states),
		entering: make([]int32, branches), sending: make([]int32, branches*n), logs: true,
		alpha: make([]float64, states), gamma: make([]float64, branches/states),
		weights: make([]float64, branches), terms: make([]float64, branches*n),
	}
	// A linear code fills all the columns equally.
	entered, sent := make([]int, states), make([]int, 2*n)
	insert := func(table []int32, heights []int, column, branch int) {
		table[heights[column]*len(heights)+column] = int32(branch)
		heights[column]++
	}
	table := c.code.Branches()
	for branch := range branches {
		b := table.Leaving()[branch%states*table.Fan()+branch/states]
		w.next[branch] = int32(b.To)
		if b.Input == c.code.TailInput(b.From) {
			w.tailBranch[b.From] = int32(branch)
		}
		insert(w.entering, entered, b.To, branch)
		for j := range n {
			insert(w.sending, sent, 2*j+b.Output>>j&1, branch)
		}
	}
	return w
}

// bounds returns what stands for the probabilities 0 and 1.
func (w *fullTrellis) bounds() (never, always float64) {
	if w.logs {
		return math.Inf(-1), 0
	}
	return 0, 1
}

func (w *fullTrellis) times(a, b float64) float64 {
	if w.logs {
		return a + b
	}
	return float64(a * b)
}

// sumColumns adds up the rows in place, pair by pair, so their number must be a power of
// two. Logarithms are added by (16).
func (w *fullTrellis) sumColumns(terms []float64, columns int) []float64 {
	for len(terms) > columns {
		low := terms[:len(terms)/2]
		high := terms[len(low):][:len(low)]
		switch {
		case !w.logs:
			for i, b := range high {
				low[i] += b
			}
		case w.table == nil:
			for i, b := range high {
				low[i] = maxstar.Exact(low[i], b)
			}
		case w.entries == 0:
			for i, b := range high {
				low[i] = max(low[i], b)
			}
		default:
			for i, b := range high {
				low[i] = w.table.Sum(low[i], b)
			}
		}
		terms = low
	}
	return terms
}

// sumSets returns the weight of each set of branches, in scratch memory.
func (w *fullTrellis) sumSets(branches []int32, sets int) []float64 {
	terms, weights := w.terms[:len(branches)], w.weights
	for i, branch := range branches {
		terms[i] = weights[branch]
	}
	return w.sumColumns(terms, sets)
}

// branchMetrics sets each branch's weight to its gamma, by (5); logarithms leave out the
// denominator, which all share. A step in the tail has no LLRs.
func (w *fullTrellis) branchMetrics(llrs []float64) {
	never, always := w.bounds()
	if llrs == nil {
		fill(w.weights, never)
		for _, branch := range w.tailBranch {
			w.weights[branch] = always
		}
		return
	}
	w.gamma[0] = always
	for i, llr := range llrs {
		zero, one := min(llr, 0), min(-llr, 0)
		if !w.logs {
			zero, one = 1/(1+elementary.Exp(-llr)), 1/(1+elementary.Exp(llr))
		}
		for input, g := range w.gamma[:1<<i] {
			w.gamma[input], w.gamma[input|1<<i] = w.times(g, zero), w.times(g, one)
		}
	}
	for input, g := range w.gamma {
		fill(w.weights[input*len(w.alpha):][:len(w.alpha)], g)
	}
}

// multiplyByBeta multiplies each branch's weight by the beta of the state it enters.
func (w *fullTrellis) multiplyByBeta(beta []float64) {
	for branch, next := range w.next {
		w.weights[branch] = w.times(w.weights[branch], beta[next])
	}
}

// step moves alpha on by (7), and gives the code LLRs by (8), or by (6) if beta
// is not nil.
func (w *fullTrellis) step(out, llrs, beta []float64) {
	w.branchMetrics(llrs)
	for weights := range slices.Chunk(w.weights, len(w.alpha)) {
		for state, alpha := range w.alpha {
			weights[state] = w.times(weights[state], alpha)
		}
	}
	w.copyNormalised(w.alpha, w.sumSets(w.entering, len(w.alpha)))
	if beta != nil {
		w.multiplyByBeta(beta)
	}
	p := w.sumSets(w.sending, 2*len(out))
	for j := range out {
		if w.logs {
			out[j] = p[2*j] - p[2*j+1]
		} else {
			out[j] = elementary.Log(p[2*j] / p[2*j+1])
		}
	}
}

// copyNormalised copies the states' metrics to dst, and stops logarithms from drifting.
// Probabilities keep their sum anyway.
func (w *fullTrellis) copyNormalised(dst, metrics []float64) {
	copy(dst, metrics)
	if w.logs && w.table == nil || w.entries > 0 { // max-log keeps its best at 0
		top := slices.Max(dst)
		for i := range dst {
			dst[i] -= top
		}
	}
}

func (w *fullTrellis) reset() {
	never, always := w.bounds()
	fill(w.alpha, never)
	w.alpha[0] = always
}

func (w *fullTrellis) advance(out, in []float64) int {
	w.step(out[:w.code.Outputs()], in[:w.code.Inputs()], nil)
	return 1
}

func (w *fullTrellis) terminate(out []float64) {
	for step := range slices.Chunk(out, w.code.Outputs()) {
		w.step(step, nil, nil)
	}
}
