package softenc

import (
	"math"
	"math/bits"

	"github.com/softflow-fec/softflow/phy/internal/softbit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A register is the part of a code that one input drives. Output j is the XOR,
// over the registers, of the input if bit j of direct is set, and of the bits
// of the content that taps[j] marks.
type register struct {
	offset, memory int // of its content within a state
	feedback       uint
	direct         int
	taps           []uint
}

// registersOf reads the registers off a code's branches, which are linear in
// state and input. For the tail it gives the code without its feedback, which
// takes the tail's branches when it is fed zeros.
func registersOf(code *trellis.Code, tail bool) []register {
	_, idle := code.Step(0, 0)
	registers := make([]register, code.Inputs())
	offset := 0
	for i := range registers {
		newest, output := code.Step(0, 1<<i)
		r := register{offset: offset, memory: bits.Len(uint(newest >> offset)), direct: output ^ idle, taps: make([]uint, code.Outputs())}
		for b := range r.memory {
			state, input := 1<<(offset+b), 0
			if fed := code.TailInput(state); tail {
				input = fed
			} else if fed != 0 {
				r.feedback |= 1 << b
			}
			_, output := code.Step(state, input)
			for j := range r.taps {
				r.taps[j] |= uint((output^idle)>>j&1) << b
			}
		}
		registers[i] = r
		offset += r.memory
	}
	return registers
}

// emptySums returns a sum for each output, with its sign but no taps.
func emptySums(code *trellis.Code) []softbit.Sum {
	sums := make([]softbit.Sum, code.Outputs())
	for j := range sums {
		sums[j].Sign = 1
		if code.Inverted(j) {
			sums[j].Sign = -1
		}
	}
	return sums
}

// column copies input i of each step of k inputs to dst.
func column(dst, in []float64, i, k int) {
	if k == 1 {
		copy(dst, in)
		return
	}
	for step := range dst {
		dst[step] = in[step*k+i]
	}
}

// certainZeros returns the inputs of the tail of a code without feedback.
func certainZeros(code *trellis.Code) []float64 {
	zeros := make([]float64, code.TailSteps()*code.Inputs())
	fill(zeros, math.Inf(1))
	return zeros
}

func fill(s []float64, v float64) {
	for i := range s {
		s[i] = v
	}
}
