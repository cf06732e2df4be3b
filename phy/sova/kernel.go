package sova

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
)

//go:generate go run -C ../../tools ./gen/sova -out ../phy/sova/sova -pkg sova

// Metrics are costs: what a path pays for each bit that disagrees with the sign
// of its LLR. The best path then costs little, and float32 keeps small LLRs
// exact beside huge ones.
const (
	certain      = 1e30 // the largest magnitude of an input
	noCompetitor = 1e33 // the reliability of a bit on which no competing path disagrees
	impossible   = 1e36 // the cost of what cannot happen
)

// A kernel works on rows of 32 lanes, which it finds through [tables]. The functions of
// this file are the portable one, whose rows are single values.
type kernel struct {
	forward  func(deltas, alpha, spare, gamma, prior, channel []float32, prefixes, branches []uint32, k, n, states int)
	backward func(posterior, loss, spare, through, deltas []float32, targets, classes, ends []uint32, k, states, bits int, penalty, limit float32)
	subtract func(dst, llrs []float32, dstStride, llrStride, steps int, sign, scale float32)
}

var kernels = isa.Each(kernel{forward, backward, subtract})

func clamp(llr, limit float32) float32 { return min(max(llr, -limit), limit) }

// ifNegative returns a if x has its sign bit set, and else b, with no jump to mispredict.
func ifNegative(x, a, b float32) float32 { return [2]float32{b, a}[math.Float32bits(x)>>31] }

// nextList takes from a table a list that starts with its length.
func nextList(table *[]uint32) []uint32 {
	list := (*table)[1:][:(*table)[0]]
	*table = (*table)[1+len(list):]
	return list
}

// branchMetrics gives each label its cost, the branch's share of the metric (2) of Lin
// and Cheng.
func branchMetrics(gamma, prior, channel []float32, prefixes []uint32) {
	row := emptyPrefix
	for _, llrs := range [...][]float32{prior, channel} {
		for _, llr := range llrs {
			llr = clamp(llr, certain)
			for _, cost := range [...]float32{max(-llr, 0), max(llr, 0)} {
				for _, parent := range nextList(&prefixes) {
					row++
					gamma[row] = gamma[parent] + cost
				}
			}
		}
	}
}

// forward is the Viterbi recursion. Each branch into a state but the first leaves a
// difference Δ (5) in deltas: by how much it beats the best of those before it. The metrics
// go back and forth between alpha and spare. Their last row is the least of them, which the
// next step takes off.
func forward(deltas, alpha, spare, gamma, prior, channel []float32, prefixes, branches []uint32, k, n, states int) {
	for ; len(prior) > 0; prior, channel = prior[k:], channel[n:] {
		branchMetrics(gamma, prior[:k], channel[:n], prefixes)
		best := float32(impossible)
		for s := range states {
			into := branches[s*2<<k:][:2<<k]
			survivor := alpha[into[0]] + gamma[into[1]]
			for i := 2; i < len(into); i += 2 {
				metric := alpha[into[i]] + gamma[into[i+1]]
				deltas[0], deltas = survivor-metric, deltas[1:]
				survivor = min(survivor, metric)
			}
			spare[s] = survivor - alpha[states]
			best = min(best, spare[s])
		}
		spare[states] = best
		alpha, spare = spare, alpha
	}
}

// backward applies the updating rules (9) and (10) to all bits at once, by carrying
// each Δ back along the path that lost by it. It gives the first bits of each label their posteriors.
//
// The loss of a state or a branch is the least by which a path through it loses to the most likely
// path. A survivor inherits the loss of its end state, and any other branch adds its Δ and the penalty.
// The most likely path starts at minus the penalty, so a path's first defeat is free of it. A penalty of 0
// therefore counts all paths, which is Battail's rule, and an impossible one only those that lose once,
// which is Hagenauer's. The states' losses go back and forth between loss and spare; through has the branches'.
func backward(posterior, loss, spare, through, deltas []float32, targets, classes, _ []uint32, k, states, bits int, penalty, limit float32) {
	links := 1<<k - 1
	for t := len(deltas)/links/states - 1; t >= 0; t-- {
		for s, survivor := range loss[:states] {
			loser, into := survivor+penalty, targets[s<<k:]
			for i, delta := range slices.Backward(deltas[(t*states+s)*links:][:links]) {
				through[into[i+1]] = ifNegative(delta, loser-delta, survivor)
				survivor = ifNegative(0-delta, loser+delta, survivor)
				loser = max(loser, survivor)
			}
			through[into[0]] = survivor
		}
		rest := classes
		least := func() float32 { // as integers, which keeps the order: all negative losses are equal
			loss := int32(math.Float32bits(impossible))
			for _, branch := range nextList(&rest) {
				loss = min(loss, int32(math.Float32bits(through[branch])))
			}
			return math.Float32frombits(uint32(loss))
		}
		for s := range states {
			spare[s] = least()
		}
		for j := range bits {
			zero, one := least(), least()
			posterior[t*bits+j] = clamp(max(one, 0)-max(zero, 0), limit) // (8), and (11) for the limit
		}
		loss, spare = spare, loss
	}
}

// subtract takes an input off the posterior of each step: (6). The strides count rows.
func subtract(dst, llrs []float32, dstStride, llrStride, steps int, sign, scale float32) {
	for t := range steps {
		dst[t*dstStride] = (dst[t*dstStride] - float32(sign*clamp(llrs[t*llrStride], certain))) * scale
	}
}
