package siso

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

// A classKernel does what a section's classes do for so many times four steps,
// straight from metrics that have the states in the lanes. It takes a code of
// one input whose branches are shared equally among four labels. For each four
// branches of every class, picks has a vector of their starts, then of their ends.
type classKernel func(rows *[4 * lanes.N]float32, alphas, betas *float32, picks *uint32, fours int)

// The kernels by instruction set and number of states.
var mapClasses, maxLogClasses [isa.Levels]map[int]classKernel

// findClassKernel leaves the kernel nil if none fits the code.
func (s *streamStates) findClassKernel(maxLog bool) {
	states, kernels := s.frame.Code().States(), mapClasses[isa.Best()]
	if maxLog {
		kernels = maxLogClasses[isa.Best()]
	}
	if kernels[states] == nil || s.fan() != 2 || len(s.labels) != 4 {
		return
	}
	picks, members := lanes.Make[uint32](4*states), states/2
	for class, p := 0, s.body.classes; len(p) > 0; class, p = class+1, p[2+2*members:] {
		if int(p[1]) != members {
			return
		}
		for m := range members {
			at := m/4*2*walkWidth + 4*class + m%4
			picks[at], picks[at+walkWidth] = uint32(int(p[2+2*m])-s.alphaAt)/lanes.N, uint32(int(p[3+2*m])-s.betaAt)/lanes.N
		}
	}
	s.classKernel, s.classPicks = kernels[states], picks
}

// sumClasses fills the classes' rows in the records of a block.
func (s *streamStates) sumClasses(from, to int) {
	for i, t := 0, from; t < to; i, t = i+1, t+lanes.N {
		record, alphas, betas := s.work[s.record(i):], s.alphas[t*s.width:], s.betas[(t+1)*s.width:]
		if s.classKernel != nil {
			rows := (*[4 * lanes.N]float32)(record[s.body.classes[0]:])
			s.classKernel(rows, &alphas[0], &betas[0], &s.classPicks[0], (min(to-t, lanes.N)+3)/4)
			continue
		}
		s.transpose(record[s.alphaAt:][:s.metrics], alphas)
		s.transpose(record[s.betaAt:][:s.metrics], betas)
	}
	if s.classKernel == nil {
		s.contract(s.work[s.record(0):], s.pitch, rowsFor(to-from), s.body.classes)
	}
}

// transpose makes a row for each state of the metrics of successive steps.
func (s *streamStates) transpose(rows, metrics []float32) {
	if metrics = metrics[:s.width*lanes.N]; len(rows) == len(metrics) {
		s.ops.Transpose(rows, metrics)
		return
	}
	s.ops.Transpose(s.padded, metrics)
	copy(rows, s.padded)
}
