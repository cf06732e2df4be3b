package siso

import (
	"math"
	"math/bits"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

const (
	smallMemory    = 4
	smallVariables = 5
)

// small holds the parts from which fused kernels are put together for any code
// of one input and few states.
type small struct {
	labels     [smallVariables + 1]labelsKernel
	recursions [smallMemory + 1]smallRecursions
}

// A labelsKernel tabulates the weights of all labels for each step, and
// prefetches the inputs some steps ahead. The first variable's channel value is
// masked by systematic. It may leave out a label whose bit in used is 0. A step
// has one row more than labels, which spreads the steps over the cache's sets.
type labelsKernel func(gammas, channel, prior []int16, channelStride, priorStride, steps, ahead int,
	columns *[smallVariables]int, systematic int16, used uint32)

// smallRecursions take as labels the offset of the weight of branch 0, and then
// what each bit of a branch changes in that.
type smallRecursions struct {
	retreat                func(beta, gammas []int16, pitch, steps int, labels *[smallMemory + 2]int)
	feedForward, recursive func(alpha, beta, gammas []int16, pitch, steps int, labels *[smallMemory + 2]int,
		scratch, out []int16, stride int, factor int16)
}

var smallKernels [isa.Levels]small

// isSmall reports whether the code has a shape for the shortcuts of max-log.
func (p *plan) isSmall() bool {
	return p.frame.Code().Inputs() == 1 && p.reach >= 1 && p.reach <= smallMemory && !p.repeats && len(p.variables) <= smallVariables
}

// fitsInt16 reports whether so many variables can be added without saturating.
func fitsInt16(variables int) bool { return variables*limit <= math.MaxInt16 }

// label returns that of a branch: the state that it leaves, under the bit that enters.
func (p *plan) label(branch int) int {
	code := p.frame.Code()
	state := branch % code.States()
	_, label := p.branch(code, state, code.TailInput(state)^branch>>p.reach)
	return label
}

// heaviestDetour returns the most variables in which the path from state 0 over
// one branch and back to state 0 differs from staying there. The code is linear,
// so that bounds α+γ+β where both metrics are taken relative to state 0.
func (p *plan) heaviestDetour() (most int) {
	branches := 2 << p.reach
	for branch := range branches {
		weight := bits.OnesCount(uint(p.label(0)))
		for register := branch << p.reach << p.reach; register > 0; register >>= 1 {
			weight += bits.OnesCount(uint(p.label(register>>p.reach%branches) ^ p.label(0)))
		}
		most = max(most, weight)
	}
	return most
}

// fuseSmall reports false if there are no kernels for a small code.
func fuseSmall(p *plan, k *small) (fused, bool) {
	code, memory, variables := p.frame.Code(), p.reach, len(p.variables)
	tabulate, retreat, block := k.labels[variables], k.recursions[memory].retreat, k.recursions[memory].feedForward
	if code.Recursive() {
		block = k.recursions[memory].recursive
	}
	if tabulate == nil || retreat == nil || code.Recursive() && code.TailInput(1) == 0 || !fitsInt16(p.heaviestDetour()) {
		return fused{}, false
	}

	offset := func(branch int) int { return p.label(branch) * lanes.N }
	labels := [smallMemory + 2]int{offset(0)}
	for bit := range memory + 1 {
		labels[1+bit] = offset(1<<bit) ^ offset(0)
	}
	var columns [smallVariables]int
	for v, bit := range p.variables {
		columns[v] = max(bit.output, 0) * lanes.N
	}
	systematic := int16(-min(p.variables[0].output+1, 1))
	used := uint32(1 << 1) // the input's own LLR
	for branch := range 2 * code.States() {
		used |= 1 << p.label(branch)
	}
	weights := 1 << variables
	if variables == smallVariables {
		weights = bits.OnesCount32(used)
	}
	pitch, channelStride := lanes.N<<variables+lanes.N, code.Outputs()*lanes.N
	gammas := lanes.Make[int16](fusedRows / (code.States() + weights) * pitch)

	return fused{
		weights: weights,
		retreat: func(beta, channel, prior []int16, priorStride, steps int) {
			tabulate(gammas, channel, prior, channelStride, priorStride, steps, -steps, &columns, systematic, used)
			retreat(beta, gammas, pitch, steps, &labels)
		},
		block: func(alpha, beta, channel, prior []int16, priorStride, steps int, scratch, out []int16, stride int, factor int16) {
			tabulate(gammas, channel, prior, channelStride, priorStride, steps, steps, &columns, systematic, used)
			block(alpha, beta, gammas, pitch, steps, &labels, scratch, out, stride, factor)
		},
	}, true
}
