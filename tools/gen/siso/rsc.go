package main

import (
	"fmt"
	"math/bits"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// The codes 1,parity/feedback that have kernels of their own.
var rscCodes = []struct{ parity, feedback uint }{{0o5, 0o7}, {0o15, 0o13}, {0o33, 0o23}, {0o35, 0o23}}

// rsc emits the kernels of one such code, which hold its weights in registers too.
type rsc struct {
	held
	parity, feedback uint
}

func newRSC(g wide.Gen, parity, feedback uint) rsc {
	return rsc{held{fixed: fixed{g}, memory: bits.Len(feedback) - 1}, parity, feedback}
}

func (c rsc) begin(name, signature string) {
	c.Func(fmt.Sprintf("%s%oOver%o", name, c.parity, c.feedback), signature)
}

// tap returns what a polynomial gives on a branch. The feedback gives the input.
func tap(polynomial uint, from, to int) int { return bits.OnesCount(uint(to<<1|from)&polynomial) & 1 }

// weigher gives a bit of 0 the weight of its LLR, and a bit of 1 none.
func (c rsc) weigher(input, parity VecVirtual) weigher {
	both := c.Reg()
	VPADDW(input, parity, both)
	weights := [2][2]Op{{both, input}, {parity, nil}}
	return func(from, to int) Op { return weights[tap(c.feedback, from, to)][tap(c.parity, from, to)] }
}

// inputs walks along the LLRs of a frame.
type inputs struct {
	channel Mem
	prior   cursor
}

// inputsEnd returns the inputs, just past their last step.
func (c rsc) inputsEnd(offset Op) inputs {
	in := inputs{column("channel", offset), cursor{column("prior", offset), fixedKernels(c.Gen).bytes("priorStride")}}
	steps, skip := Load(Param("steps"), GP64()), GP64()
	IMUL3Q(U32(2*row), steps, skip)
	ADDQ(skip, in.channel.Base)
	IMULQ(in.prior.stride, steps)
	ADDQ(steps, in.prior.Base)
	return in
}

func (in inputs) prefetch(steps int) {
	PREFETCHT0(in.channel.Offset(steps * 2 * row))
	PREFETCHT0(in.channel.Offset(steps*2*row + row))
	PREFETCHT0(in.prior.Offset(steps * row))
}

// back goes one step back and gives its two LLRs.
func (in inputs) back(b bounds) (input, parity VecVirtual) {
	SUBQ(U32(2*row), in.channel.Base)
	SUBQ(in.prior.stride, in.prior.Base)
	input = b.isa.Load(in.channel)
	VPADDSW(in.prior.Mem, input, input)
	return b.clamp(input), b.clamp(b.isa.Load(in.channel.Offset(row)))
}

// bounds clamp an LLR.
type bounds struct {
	isa         vec.ISA
	least, most Op
}

func (c rsc) limits(keep keeper) bounds {
	return bounds{c.ISA, keep(c.constant(-limit)), keep(c.constant(limit))}
}

func (b bounds) clamp(v VecVirtual) VecVirtual {
	clamped := b.isa.Reg()
	VPMAXSW(b.least, v, clamped)
	VPMINSW(b.most, clamped, clamped)
	return clamped
}

// decide takes α over a step whose β is saved, and gives the negated extrinsic value.
func (c rsc) decide(alpha []VecVirtual, saved Mem, input, parity VecVirtual) (after []VecVirtual, negated VecVirtual) {
	beta := map[int]Op{}
	var best paths
	after = c.forward(alpha, c.weigher(input, parity), func(from, to int, sum VecVirtual) {
		if c.ISA == vec.AVX2 {
			beta[to] = saved.Offset(to * c.Bytes) // for want of registers
		} else if beta[to] == nil {
			beta[to] = c.Load(saved.Offset(to * c.Bytes))
		}
		best.offer(tap(c.feedback, from, to), c.path(sum, beta[to]))
	})
	VPADDW(input, best[1], best[1])
	return after, best.negated()
}

func (c rsc) retreat() {
	c.begin("retreat", "func(beta, channel, prior []int16, priorStride, steps int)")
	c.eachColumn(func(offset Op) {
		in, limits := c.inputsEnd(offset), c.limits(inRegister)
		c.recurse("backward", "beta", offset, true, func(beta []VecVirtual) []VecVirtual {
			in.prefetch(-32)
			return c.backward(beta, c.weigher(in.back(limits)))
		})
	})
}

func (c rsc) block() {
	c.begin("block", "func(alpha, beta, channel, prior []int16, priorStride, steps int, scratch, out []int16, stride int, factor int16)")
	c.eachColumn(func(offset Op) {
		saved, in, limits := c.newStack(c.states()+2), c.inputsEnd(offset), c.limits(inRegister)
		out := cursor{column("out", offset), fixedKernels(c.Gen).bytes("stride")}
		c.recurse("backward", "beta", offset, false, func(beta []VecVirtual) []VecVirtual {
			input, parity := in.back(limits)
			saved.push(append(slices.Clone(beta), input, parity)...)
			return c.backward(beta, c.weigher(input, parity))
		})

		next, factor := c.inputsEnd(offset), wide.Base("scratch")
		c.recurse("forward", "alpha", offset, true, func(alpha []VecVirtual) []VecVirtual {
			// The next block is read backwards, which the processor cannot foresee.
			next.prefetch(0)
			PREFETCHT0(out.Offset(24 * row))
			saved.pop()
			after, negated := c.decide(alpha, saved.top, c.Load(saved.slot(c.states())), c.Load(saved.slot(c.states()+1)))
			writeScaled(negated, factor, out.Mem)
			wide.Advance(2*row, next.channel)
			advance(out, next.prior)
			return after
		})
	})
}
