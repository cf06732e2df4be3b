package receiver

import (
	"math"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
)

// A screen shows cheaply that no candidate lies close to a window, which spares the search on
// noise. No decoded path is closer to the values than the closest of all paths, whose distance
// takes neither decisions nor a traceback, and which only falls if the weights are rounded down.
// So a screen changes no result, and may differ with the instruction set.
type screen interface {
	// levels returns the weight of one level and the highest level, for a window of a mean weight.
	levels(meanWeight float64) (unit, most int)
	// least returns the least distance, in levels, from a window in any of some alignments to any codeword.
	least(w *window, alignments []Alignment) int
}

// newScreen returns nil for a code that has none.
func newScreen(l *layout) screen {
	if isa.Best() == isa.Portable {
		return newPackedScreen(l)
	}
	if kernel := acs.NewSingle(l.code); kernel != nil {
		return &vectorScreen{Single: kernel}
	}
	return nil
}

// A window holds the signed levels of some values, and the steps of them that count.
type window struct {
	*layout
	levels      []int16
	first       int // the value of levels[0]
	from, steps int
}

// each calls add for the runs of an alignment's code bits, as [layout.runs] does.
func (w *window) each(a Alignment, add func(offset, stride int, levels []int16, levelStride, sign int)) {
	w.runs(a, w.step(a, w.from)+w.code.TailSteps(), w.steps*w.code.Outputs(), func(offset, stride, value, valueStride, sign int) {
		add(offset, stride, w.levels[value-w.first:], valueStride, sign)
	})
}

// cannotLock reports whether it is certain that no candidate fits the values in [from, to) well
// enough to gain the lock. For that it would have to beat each of a few rivals, which are decoded
// in full. They differ in phase, so at most one of them is its twin.
func (s *search) cannotLock(t *history, from, to int) bool {
	const leastRivals, mostRivals = 2, 8
	w := &s.window
	if w.steps = s.commonSteps(s.candidates, from, to) - s.code.TailSteps(); s.screen == nil || w.steps <= 0 {
		return false
	}
	s.measureUnit(t, from, to)
	w.layout, w.from = s.layout, from
	unit := s.round(t, max(from-margin, t.first), to+margin)
	bound := float64(unit * s.screen.least(w, s.candidates[leastRivals:]))

	// The rivals get as many steps as the search would give them.
	steps := s.commonSteps(s.candidates[:min(len(s.candidates), lanes.N)], from, to)
	best := s.distanceOf(s.decodeOne(t, s.candidates[0], from, steps))
	toBeat := math.Inf(1) // for the best rival, from the others
	for _, a := range s.candidates[1:min(s.values, mostRivals)] {
		other := s.distanceOf(s.decodeOne(t, a, from, steps))
		if other.weight < best.weight {
			best, other = other, best
		}
		toBeat = min(toBeat, other.toBeat(lockDeviations))
		if float64(best.weight) >= toBeat && bound >= min(toBeat, best.toBeat(lockDeviations)) {
			return true
		}
	}
	return false
}

// round sets the window's levels from the values in [from, to), and returns the weight of one.
func (s *search) round(t *history, from, to int) (unit int) {
	values, sum := t.span(from, to), 0
	levels := resized(s.window.levels, len(values))
	for i, v := range values {
		weight := s.quantisedMagnitude(v)
		levels[i], sum = int16(weight), sum+weight
	}
	unit, most := s.screen.levels(float64(sum) / float64(len(values)))
	var levelOf [maxWeight + 1]int16
	for weight := range levelOf {
		levelOf[weight] = int16(min(weight/unit, most))
	}
	for i, v := range values {
		levels[i] = levelOf[levels[i]] * (1 - 2*int16(math.Float32bits(v)>>31))
	}
	s.window.levels, s.window.first = levels, from
	return unit
}

// A vectorScreen takes one alignment at a time, with the states in the lanes.
type vectorScreen struct {
	*acs.Single
	llrs []int16
	// decisions are not read. Over so few steps, a metric changes by less than 2^15.
	decisions [64]uint64
}

func (*vectorScreen) levels(float64) (unit, most int) { return 1, maxWeight }

func (v *vectorScreen) least(w *window, alignments []Alignment) int {
	least, outputs := math.MaxInt, w.code.Outputs()
	v.llrs = resized(v.llrs, w.steps*outputs)
	for _, a := range alignments {
		// The kernel has a 1 cost its LLR and a 0 nothing, which is less by the negative LLRs.
		distance := 0
		clear(v.llrs)
		w.each(a, func(offset, stride int, levels []int16, levelStride, sign int) {
			distance -= copyLevels(v.llrs[offset:], stride, levels, levelStride, sign)
		})
		clear(v.Metrics[:])
		for done := 0; done < w.steps; done += len(v.decisions) {
			before := v.Metrics[0]
			v.Forward(v.decisions[:min(len(v.decisions), w.steps-done)], v.llrs[done*outputs:])
			distance += int(v.Metrics[0] - before)
		}
		_, metric := v.Best()
		least = min(least, distance+int(metric-v.Metrics[0]))
	}
	return least
}

// copyLevels is copySigned for levels. It returns the sum of those that end up negative.
//
//go:noinline
func copyLevels(dst []int16, dstStride int, src []int16, srcStride, sign int) (negative int) {
	for i, j := uint(0), uint(0); i < uint(len(dst)); i, j = i+uint(dstStride), j+uint(srcStride) {
		level := int(src[j]) * sign
		dst[i], negative = int16(level), negative+level&(level>>31)
	}
	return negative
}
