package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func (c rsc) straightRuns() {
	const inputs = "channel, prior []int16, priorStride int"
	c.retreatRun("retreatRun", inputs, func(keep keeper) route { return c.newStraight(keep) })
	for i, name := range []string{"extrinsicRun", "posteriorRun"} {
		c.decodeRun(name, inputs+", extrinsic, posterior []int16", func(keep keeper) route {
			s := c.newStraight(keep)
			s.outputs, s.factor = []Mem{wide.Base("extrinsic")}, keep(c.word("factor"))
			if i == 1 {
				s.outputs, s.lowest = append(s.outputs, wide.Base("posterior")), keep(c.constant(-math.MaxInt16))
			}
			return s
		})
	}
}

// straight is the route of a decoder by itself, whose slices are in the order of
// its steps.
type straight struct {
	rsc
	in inputs
	bounds
	outputs        []Mem // the extrinsic value, and perhaps the posterior
	factor, lowest Op
	saved          Mem        // for the step that α is at
	sum            VecVirtual // that step's input, before it is clamped
}

func (c rsc) newStraight(keep keeper) *straight {
	in := inputs{wide.Base("channel"), fixedKernels(c.Gen).cursor("prior", "priorStride")}
	return &straight{rsc: c, in: in, bounds: c.limits(keep)}
}

func (s *straight) posterior() bool { return len(s.outputs) > 1 }
func (s *straight) saves() int      { return 2 }
func (s *straight) toEnd()          { s.in.toEnd() }

func (s *straight) settle() {
	settle(&s.in.channel)
	for i := range s.outputs {
		settle(&s.outputs[i])
	}
}

func (s *straight) rewind() {
	for _, out := range s.outputs {
		SUBQ(U32(runBlock*row), out.Base)
	}
}

func (s *straight) skip(steps int) {
	bytes := GP64()
	IMUL3Q(U32(steps), s.in.prior.stride, bytes)
	ADDQ(bytes, s.in.prior.Base)
	wide.Advance(steps*2*row, s.in.channel)
}

// read saves the input whole for a posterior, which includes it at full size.
func (s *straight) read(column, ahead int) (input, parity VecVirtual, save wide.Value) {
	sum, parity := s.in.back(s.Gen, column)
	s.prefetch(column, s.in.rows(ahead)...)
	if input, parity = s.clamp(sum), s.clamp(parity); s.posterior() {
		return input, parity, wide.Value{sum, parity}
	}
	return input, parity, wide.Value{input, parity}
}

func (s *straight) recall(_ int, saved Mem) (input, parity VecVirtual) {
	s.saved, s.sum = saved, s.Load(saved)
	if input = s.sum; s.posterior() {
		input = s.clamp(s.sum)
	}
	return input, s.Load(saved.Offset(s.Bytes))
}

// write stores the posterior last, so that both outputs may be one slice.
func (s *straight) write(column int, negated VecVirtual) {
	scaled := s.Reg()
	VPMULHRSW(s.factor, negated, scaled)
	VMOVUPS(scaled, s.outputs[0].Offset(column))
	if s.posterior() {
		if s.ISA == vec.AVX2 {
			s.sum = s.Load(s.saved) // again, for want of registers
		}
		VPSUBSW(negated, s.sum, s.sum)
		VPMAXSW(s.lowest, s.sum, s.sum)
		VMOVUPS(s.sum, s.outputs[1].Offset(column))
	}
	for i, out := range s.outputs {
		s.prefetch(column, out.Offset(runBlock*row))
		s.outputs[i].Disp += row
	}
}
