package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func (c rsc) straightRuns() {
	const inputs = "channel, prior []int16, priorStride int, order []int32"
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
// its steps. Only the prior's row is looked up in order.
type straight struct {
	rsc
	place        // in channel
	prior cursor // it stays at the first row
	bounds
	outputs        []Mem // the extrinsic value, and perhaps the posterior
	factor, lowest Op
	saved          Mem        // for the step that α is at
	sum            VecVirtual // that step's input, before it is clamped
}

func (c rsc) newStraight(keep keeper) *straight {
	return &straight{
		rsc: c, place: newPlace("channel", 2*row),
		prior: fixedKernels(c.Gen).cursor("prior", "priorStride"), bounds: c.limits(keep),
	}
}

func (s *straight) posterior() bool { return len(s.outputs) > 1 }
func (s *straight) saves() int      { return 2 }

func (s *straight) settle() {
	settle(&s.rows, &s.order)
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
	s.move(steps)
	s.settle()
}

// priorAt returns the row of the step so many ahead.
func (s *straight) priorAt(steps int) Mem {
	at := s.entry(steps)
	IMULQ(s.prior.stride, at)
	return s.prior.Idx(at, 1)
}

// read saves the input whole for a posterior, which includes it at full size.
func (s *straight) read(column, ahead int) (input, parity VecVirtual, save wide.Value) {
	s.move(-1)
	sum, parity := s.Load(s.rows.Offset(column)), s.Load(s.rows.Offset(row+column))
	VPADDSW(s.priorAt(0).Offset(column), sum, sum)
	s.prefetch(column, s.rows.Offset(ahead*2*row), s.rows.Offset(ahead*2*row+row), s.priorAt(ahead))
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
