package siso

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const (
	// Unit is the LLR that 1 stands for in log-MAP. An int16 then reaches 512, which
	// holds the sum of fixed point's α, γ and β.
	Unit = 1.0 / 64
	// logMAPLimit is the greatest magnitude with which a variable enters the trellis.
	// It leaves room for the best path to contradict three known bits.
	logMAPLimit = 128 / Unit
)

// A Word has levels a Step apart, which cover Span. Both are powers of two. The zero
// Word rounds nothing.
type Word struct{ Step, Span float64 }

// Words round the metrics of log-MAP, each of which is held as its distance below the
// best. No step may be less than [Unit].
type Words struct{ Gamma, Alpha, Beta Word }

// A maxStar holds the constants of a log-MAP kernel, in units. It is an alias so that
// the generator can spell it.
type maxStar = struct {
	// The correction for a gap between two terms is table[max(reach-gap, 0) · slope/2^15],
	// rounded. The table runs backwards, so that all large gaps meet its first entry, a 0.
	reach, slope int16
	// A result goes to the nearest multiple of step, and to no less than least.
	step, least int16
	// A byte shuffle reads 16 entries. So the vector kernels add up what the table rises
	// over each of so many pieces of 15 steps.
	pieces int64
	rises  [21][16]uint8
	table  [512]uint8
}

// logMAPKernels are those of [kernels] that differ from max-log's.
type logMAPKernels struct {
	bitMetrics  func(records []int16, pitch, steps int, a []int16, aStride int, b []int16, bStride int)
	contract    func(records []int16, pitch, steps int, program []int32, m *maxStar)
	sweep       func(work []int16, first, stride, steps, at, metrics int, branches []int32, fan int, m *maxStar)
	butterflies func(work []int16, first, stride, steps, at, metrics int, weights []uint64, gammaAt int, m *maxStar)
	levels      func(dst, src []float32, step, least, most float32)
}

var logMAPFor = isa.Each(logMAPKernels{bitMetrics: bitMetricsUpTo(logMAPLimit), contract: contractLogMAP, sweep: sweepLogMAP, levels: nearestLevels})

// NewLogMAP returns a log-MAP decoder whose LLRs count in [Unit]. Its table samples
// sum(0, -gap) in the middle of stairs of equal width, until that rounds to 0. A stair
// is at least a unit wide.
func NewLogMAP(frame *trellis.Frame, config Config, sum func(a, b float64) float64, stair float64) (*Decoder[int16], error) {
	exact := newMaxStar(sum, stair)
	gamma, alpha, beta := config.Words.Gamma.in(*exact), config.Words.Alpha.in(*exact), config.Words.Beta.in(*exact)
	metric := func(stride int) *maxStar {
		if stride < 0 {
			return beta
		}
		return alpha
	}

	k, star := maxLogKernels[isa.Best()], &logMAPFor[isa.Best()]
	k = kernels[int16]{bitMetrics: star.bitMetrics, emit: k.emit, products: k.products}
	k.contract = func(records []int16, pitch, steps int, program []int32) {
		star.contract(records, pitch, steps, program, exact)
	}
	k.round = func(records []int16, pitch, steps int, program []int32) {
		star.contract(records, pitch, steps, program, gamma)
	}
	k.sweep = func(work []int16, first, stride, steps, at, metrics int, branches []int32, fan int) {
		star.sweep(work, first, stride, steps, at, metrics, branches, fan, metric(stride))
	}
	if star.butterflies != nil {
		k.butterflies = func(work []int16, first, stride, steps, at, metrics int, weights []uint64, gammaAt int) {
			star.butterflies(work, first, stride, steps, at, metrics, weights, gammaAt, metric(stride))
		}
	}
	return newDecoder(frame, config, maxLog, k)
}

func newMaxStar(sum func(a, b float64) float64, stair float64) *maxStar {
	var table []uint8
	for len(table) == 0 || table[0] > 0 {
		table = slices.Insert(table, 0, uint8(math.Round(sum(0, -(float64(len(table))+0.5)*stair)/Unit)))
	}
	last := len(table) - 1
	m := &maxStar{
		reach: int16(float64((float64(last)+0.5)*stair/Unit) - 0.5), slope: int16(min(Unit/stair*(1<<15), math.MaxInt16)),
		step: 1, least: math.MinInt16, pieces: int64(last+14) / 15,
	}
	copy(m.table[:], table)
	for piece := range int(m.pieces) {
		for i := range m.rises[piece] {
			m.rises[piece][i] = table[min(15*piece+i, last)] - table[15*piece]
		}
	}
	return m
}

// in returns the constants with the word's rounding.
func (w Word) in(m maxStar) *maxStar {
	if w.Step > 0 {
		m.step, m.least = int16(w.Step/Unit), int16((w.Step-w.Span)/Unit)
	}
	return &m
}

// maxStarSums finds max* of the sums of the pairs of rows, in their order.
func maxStarSums(total *[lanes.N]int32, record []int16, pairs []int32, m *maxStar) {
	a, b := row(record, pairs[0]), row(record, pairs[1])
	for l := range total {
		total[l] = max(int32(a[l])+int32(b[l]), math.MinInt16)
	}
	for pairs = pairs[2:]; len(pairs) > 0; pairs = pairs[2:] {
		addTerms(total, row(record, pairs[0]), row(record, pairs[1]), m)
	}
}

func addTerms(total *[lanes.N]int32, a, b *[lanes.N]int16, m *maxStar) {
	reach, slope := int32(m.reach), int32(m.slope)
	for l := range total {
		difference := max(int32(a[l])+int32(b[l]), math.MinInt16) - total[l]
		gain := positive(difference)
		near := positive(reach - (2*gain - difference))
		total[l] += gain + int32(m.table[(near*slope+1<<14)>>15&511])
	}
}

// positive is max(x, 0), which the compiler would make a branch wherever an index depends on it.
func positive(x int32) int32 { return x &^ (x >> 31) }

func roundRow(out *[lanes.N]int16, metrics *[lanes.N]int32, m *maxStar) {
	step, least := int32(m.step), int32(m.least)
	for l := range out {
		out[l] = int16(max((metrics[l]+step>>1)&-step, least))
	}
}

func contractLogMAP(records []int16, pitch, steps int, program []int32, m *maxStar) {
	var total [lanes.N]int32
	for t := range steps {
		record := records[t*pitch:]
		for p := program; len(p) > 0; p = p[2+2*p[1]:] {
			maxStarSums(&total, record, p[2:2+2*p[1]], m)
			roundRow(row(record, p[0]), &total, m)
		}
	}
}

// sweepLogMAP subtracts the greatest of a step's own metrics, since they are rounded after that.
func sweepLogMAP(work []int16, first, stride, steps, at, metrics int, branches []int32, fan int, m *maxStar) {
	var total, peak [lanes.N]int32
	for t := range steps {
		record, next := work[first+t*stride:], lanes.Rows(work[first+(t+1)*stride+at:][:metrics])
		for l := range peak {
			peak[l] = math.MinInt16
		}
		for s := range next {
			maxStarSums(&total, record, branches[2*fan*s:][:2*fan], m)
			out := &next[s]
			for l := range out {
				out[l], peak[l] = int16(total[l]), max(peak[l], total[l])
			}
		}
		for s := range next {
			for l, metric := range &next[s] {
				total[l] = int32(metric) - peak[l]
			}
			roundRow(&next[s], &total, m)
		}
	}
}

// Round returns a function that takes LLRs to the nearest of a word's levels, which run from
// Step - Span/2 to Span/2 times a gain. A tie goes up. Its slices hold equally many whole rows.
func (w Word) Round(gain float64) func(dst, src []float32) {
	kernel, most := logMAPFor[isa.Best()].levels, float32(w.Span/w.Step/2)
	return func(dst, src []float32) { kernel(dst, src, float32(w.Step*gain), 1-most, most) }
}

// nearestLevels goes by the nearest even level on a tie, as adding 1/2 would itself round.
func nearestLevels(dst, src []float32, step, least, most float32) {
	for i, llr := range src {
		x := below(above(llr/step, least), most)
		level := x + rounder - rounder
		if x-level == 0.5 {
			level++
		}
		dst[i] = level * step
	}
}
