package sova

import "math"

//go:generate go run -C ../../tools ./gen/sova -out ../phy/sova/sova_amd64.s -stubs ../phy/sova/sova_amd64.go -pkg sova

// Metrics are costs: what a path pays for each bit that disagrees with the sign
// of its LLR. The best path then costs little, and float32 keeps small LLRs
// exact beside huge ones.
const (
	certain      = 1e30 // the largest magnitude of an input
	noCompetitor = 1e33 // the reliability of a bit on which no competing path disagrees
	impossible   = 1e36 // the cost of what cannot happen
)

// A kernel works on rows of width lanes. The functions of this file are the
// portable one, whose rows are single values.
//
// A symbol is a branch's code bits, then its input bits; soft has a row for each
// of its bits at each step, and gamma a cost for each symbol and a last one that is
// impossible. The branches into a state lie together in table, each as the rows of its
// start state and its symbol. For each step, alpha has a row for each state and one for the
// least of them, which has been taken off.
type kernel struct {
	width    int
	forward  func(alpha, gamma, soft []float32, table []uint32, states, bits int)
	backward func(posterior, loss, spare, least, alpha, gamma, soft []float32, table []uint32, states, bits int, gate, limit float32)
	less     func(dst, from, llr []float32, sign, scale float32)
}

var portable = kernel{1, forward, backward, less}

func clamp(llr, limit float32) float32 { return min(max(llr, -limit), limit) }

// branchMetrics gives each symbol its cost, the branch's share of the metric (2) of Lin
// and Cheng.
func branchMetrics(gamma, soft []float32) {
	gamma[0] = 0
	for j, llr := range soft {
		llr = clamp(llr, certain)
		zero, one := max(-llr, 0), max(llr, 0)
		for o, cost := range gamma[:1<<j] {
			gamma[o], gamma[1<<j+o] = cost+zero, cost+one
		}
	}
}

// forward is the Viterbi recursion, from alpha's first step on.
func forward(alpha, gamma, soft []float32, table []uint32, states, bits int) {
	fan := len(table) / states
	for ; len(soft) > 0; alpha, soft = alpha[states+1:], soft[bits:] {
		branchMetrics(gamma, soft[:bits])
		next, best := alpha[states+1:][:states+1], float32(impossible)
		for s := range states {
			metric := float32(impossible)
			for i := s * fan; i < (s+1)*fan; i += 2 {
				metric = min(metric, alpha[table[i]]+gamma[table[i+1]])
			}
			next[s], best = metric, min(best, metric)
		}
		for s := range states {
			next[s] -= best
		}
		next[states] = best
	}
}

// backward applies the updating rules (9) and (10) to all bits at once, by
// carrying each difference Δ back along the path that lost by it.
//
// loss[s] is the least by which a counted path through s loses to the most
// likely path, on which it is 0. A branch adds its Δ, which is 0 for a survivor.
// Battail's rule counts every path; Hagenauer's, with a gate of 0, only those
// that lose once. A bit's reliability is the least loss of a path that disagrees
// on it. The losses go back and forth between loss and spare.
func backward(posterior, loss, spare, least, alpha, gamma, soft []float32, table []uint32, states, bits int, gate, limit float32) {
	fan := len(table) / states
	for t := len(soft)/bits - 1; t >= 0; t-- {
		branchMetrics(gamma, soft[t*bits:][:bits])
		fillImpossible(spare)
		fillImpossible(least)
		before, after := alpha[t*(states+1):], alpha[(t+1)*(states+1):]
		for s := range states {
			for i := s * fan; i < (s+1)*fan; i += 2 {
				from, symbol := table[i], table[i+1]
				delta := before[from] + gamma[symbol] - after[states] - after[s] // (5)
				through := loss[s] + delta
				// The sign of the difference replaces a jump that the processor could not predict.
				excluded := uint32(int32(math.Float32bits(gate-min(loss[s], delta))) >> 31)
				through = max(through, math.Float32frombits(excluded&math.Float32bits(impossible)))
				spare[from], least[symbol] = min(spare[from], through), min(least[symbol], through)
			}
		}
		for j := bits - 1; j >= 0; j-- {
			zero, one := float32(impossible), float32(impossible)
			for o := range 1 << j {
				zero, one = min(zero, least[o]), min(one, least[1<<j+o])
				least[o] = min(least[o], least[1<<j+o])
			}
			posterior[t*bits+j] = clamp(one-zero, limit) // (8), and (11) for the limit
		}
		loss, spare = spare, loss
	}
}

// less takes an input off a posterior: (6).
func less(dst, from, llr []float32, sign, scale float32) {
	dst[0] = (from[0] - float32(sign*clamp(llr[0], certain))) * scale
}

func fillImpossible(values []float32) {
	for i := range values {
		values[i] = impossible
	}
}
