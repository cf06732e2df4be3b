package receiver

import (
	"math"
	"math/bits"
	"slices"
)

// A word has so many fields of so many bits.
const (
	fields, fieldBits = 7, 9
	half              = 1 << (fieldBits - 1)
	ones              = (1<<(fields*fieldBits) - 1) / (1<<fieldBits - 1) // 1 in each field
)

// A packedScreen is the screen in plain Go. It has an alignment in each field of a word, which
// stands for the sum of the fields' numbers, each shifted to its place. Sums and differences of
// such words are exact, even where a number outgrows its field. Only the difference of two paths
// into one state is ever read, and that is small: inverting one message bit of either gives a
// path that arrives as the other does.
type packedScreen struct {
	redundancy float64
	maxLevel   int

	llrs  []uint64
	costs []costs // by the label of the straight branches; those across have its complement
	// The butterflies of the even and of the odd steps. State 0 is the first's first result.
	butterflies [2][]butterfly
}

// costs holds that of a butterfly's straight branches, and by how much it exceeds the cost of
// those across, plus half a field.
type costs struct{ straight, excess uint64 }

// A butterfly points to all that it reads, since plain Go has too few registers for indices.
type butterfly struct {
	even, odd *uint64
	costs     *costs
	results   [2]uint64
	next      *butterfly
}

// newPackedScreen serves codes of one input whose polynomials all tap both ends of the register.
func newPackedScreen(l *layout) screen {
	states, leaving, labels := l.code.States(), l.code.Branches().Leaving(), 1<<l.code.Outputs()
	zero := leaving[0].Output
	if l.code.Inputs() != 1 || leaving[1].Output^zero != labels-1 || leaving[2].Output^zero != labels-1 {
		return nil
	}
	weight := 0 // of the codeword of a single 1
	for b := leaving[1]; b.From != 0 || b.To != 0; b = leaving[2*b.To] {
		weight += bits.OnesCount(uint(b.Output ^ zero))
	}
	p := &packedScreen{
		redundancy: 1 - l.rate(), maxLevel: (half - 1) / weight, costs: make([]costs, labels),
		butterflies: [2][]butterfly{make([]butterfly, states/2), make([]butterfly, states/2)},
	}
	for parity, step := range p.butterflies {
		metric := func(state int) *uint64 { return &p.butterflies[1-parity][state%len(step)].results[state/len(step)] }
		for j := range step {
			step[j] = butterfly{even: metric(2 * j), odd: metric(2*j + 1), costs: &p.costs[leaving[4*j].Output]}
			if j > 0 {
				step[j-1].next = &step[j]
			}
		}
	}
	return p
}

// levels makes the most of a small field. The more redundancy, the larger the values that a
// decoder overrules on noise; their mean comes to about 6 levels.
func (p *packedScreen) levels(meanWeight float64) (unit, most int) {
	return max(int(math.Round(meanWeight*p.redundancy/7)), 1), p.maxLevel
}

func (p *packedScreen) least(w *window, alignments []Alignment) int {
	least, outputs := math.MaxInt, w.code.Outputs()
	// After a tail of erasures, state 0 has the least metric of all.
	p.llrs = resized(p.llrs, (w.steps+w.code.TailSteps())*outputs)
	for group := range slices.Chunk(alignments, fields) {
		clear(p.llrs)
		for field, a := range group {
			w.each(a, func(offset, stride int, levels []int16, levelStride, sign int) {
				addLevels(p.llrs[offset:w.steps*outputs], stride, levels, levelStride, uint64(sign)<<(field*fieldBits))
			})
		}
		distances := p.distances(outputs)
		least = min(least, slices.Min(distances[:len(group)]))
	}
	return least
}

//go:noinline
func addLevels(dst []uint64, dstStride int, src []int16, srcStride int, factor uint64) {
	for i, j := uint(0), uint(0); i < uint(len(dst)); i, j = i+uint(dstStride), j+uint(srcStride) {
		dst[i] += uint64(src[j]) * factor
	}
}

// distances returns the metric of state 0 in each field, after all the LLRs.
func (p *packedScreen) distances(outputs int) (distances [fields]int) {
	// What state 0 gains in so many steps fits a pair of fields. The last field has no pair.
	const chunk, pairBits, last = half, 2 * fieldBits, (fields - 1) * fieldBits
	const lowFields = (1<<last - 1) / (1<<pairBits - 1) * (1<<fieldBits - 1)
	old, next := &p.butterflies[0][0], &p.butterflies[1][0]
	for b := old; b != nil; b = b.next {
		b.results = [2]uint64{}
	}
	for llrs := range slices.Chunk(p.llrs, chunk*outputs) {
		var low, high, top uint64
		for at := 0; at < len(llrs); at += outputs {
			branchMetrics(p.costs, llrs[at:at+outputs])
			addCompareSelect(next, ones, half-1)
			gain := next.results[0] - old.results[0] + half*ones
			low, high, top = low+gain&lowFields, high+gain>>fieldBits&lowFields, top+gain>>last
			old, next = next, old
		}
		bias := len(llrs) / outputs * half
		for field := 0; field < fields-1; field, low, high = field+2, low>>pairBits, high>>pairBits {
			distances[field] += int(low%(1<<pairBits)) - bias
			distances[field+1] += int(high%(1<<pairBits)) - bias
		}
		distances[fields-1] += int(top) - bias
	}
	return distances
}

// branchMetrics has a code bit cost the level of its value if that has the other sign.
func branchMetrics(all []costs, llrs []uint64) {
	zeros := costs{excess: half * ones}
	for _, llr := range llrs {
		zeros = costs{zeros.straight + positivePart(half*ones-llr, ones, half-1), zeros.excess - llr}
	}
	all[0] = zeros
	filled := 1
	for _, llr := range llrs {
		for label, c := range all[:filled] {
			all[filled+label] = costs{c.straight + llr, c.excess + 2*llr}
		}
		filled *= 2
	}
}

// positivePart takes numbers plus half a field, and returns the greater of each number and 0.
func positivePart(biased, ones, belowHalf uint64) uint64 {
	return biased & (biased >> (fieldBits - 1) & ones * belowHalf)
}

// addCompareSelect takes a step. It is given two constants, which thus stay in registers.
//
//go:noinline
func addCompareSelect(b *butterfly, ones, belowHalf uint64) {
	for ; b != nil; b = b.next {
		even, odd, c := *b.even, *b.odd, *b.costs
		b.results[0] = even + c.straight - positivePart(even+c.excess-odd, ones, belowHalf)
		b.results[1] = odd + c.straight - positivePart(odd+c.excess-even, ones, belowHalf)
	}
}
