package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// labels emits the kernel that tabulates the weight of every label of so many
// variables, where a bit of 1 costs its LLR.
func (f fixed) labels(variables int) {
	f.Func(fmt.Sprint("labels", variables),
		"func(gammas, channel, prior []int16, channelStride, priorStride, steps, ahead int, columns *[5]int, systematic int16, used uint32)")
	k := fixedKernels(f.Gen)
	gammas, channel, prior := wide.Base("gammas"), k.cursor("channel", "channelStride"), k.cursor("prior", "priorStride")
	columns, table := make([]Register, variables), Mem{Base: Load(Param("columns"), GP64())}
	for v := range columns {
		columns[v] = GP64()
		MOVQ(table.Offset(8*v), columns[v])
	}
	soon := func(c cursor) Mem {
		at := Load(Param("ahead"), GP64())
		IMULQ(c.stride, at)
		ADDQ(c.Base, at)
		return Mem{Base: at}
	}
	nextChannel, nextPrior := cursor{soon(channel), channel.stride}, cursor{soon(prior), prior.stride}
	systematic, least, most := f.word("systematic"), f.constant(-limit), f.constant(limit)
	used := Load(Param("used"), GP32())

	wide.Loop(Load(Param("steps"), GP64()), 1, func() {
		llrs := make([]wide.Value, variables)
		for v, at := range columns {
			PREFETCHT0(nextChannel.Idx(at, 2))
			if llrs[v] = f.Read(channel.Idx(at, 2), k.parts()); v == 0 {
				PREFETCHT0(nextPrior.Mem)
				llrs[v] = f.Do(VPADDSW, f.Do(wide.And, llrs[v], systematic), f.Read(prior.Mem, k.parts()))
			}
			wide.Update(VPMAXSW, llrs[v], least)
			wide.Update(VPMINSW, llrs[v], most)
		}
		// In Gray's order each label differs from the last by one variable. Label
		// 0 keeps the zeros that its row was made with.
		weight := f.Zeros(k.parts())
		for i := 1; i < 1<<variables; i++ {
			label, v := i^i>>1, bits.TrailingZeros(uint(i))
			wide.Update([]wide.Mnemonic{VPADDW, VPSUBW}[label>>v&1], weight, llrs[v])
			unused := fmt.Sprint("unused", label)
			if variables == 5 { // Fewer leave too few stores to spare.
				TESTL(U32(1<<label), used)
				JZ(LabelRef(unused))
			}
			f.Store(weight, gammas.Offset(label*row))
			Label(unused)
		}
		wide.Advance(row<<variables+row, gammas)
		advance(channel, prior, nextChannel, nextPrior)
	})
	vec.End()
}

// small emits the kernels for any code of one input and so many states.
type small struct{ held }

func newSmall(g wide.Gen, memory int) small {
	return small{held{fixed: fixed{g}, memory: memory, everyStep: true}}
}

// A finder walks along the tables of weights. A label is linear in the bits of
// its branch, so the finder gets from one to the next by XOR, without a look-up.
type finder struct {
	cursor
	flips  []Register // by bit of the branch
	table  Mem
	label  Register
	branch int
}

func (s small) newFinder(offset Op) *finder {
	f := &finder{cursor: cursor{column("gammas", offset), fixedKernels(s.Gen).bytes("pitch")}, label: GP64()}
	f.table = Mem{Base: Load(Param("labels"), GP64())}
	for bit := range s.memory + 1 {
		f.flips = append(f.flips, GP64())
		MOVQ(f.table.Offset(8+8*bit), f.flips[bit])
	}
	return f
}

func (f *finder) toEnd() {
	skip := Load(Param("steps"), GP64())
	IMULQ(f.stride, skip)
	ADDQ(skip, f.Base)
}

// start must begin each step.
func (f *finder) start() {
	MOVQ(f.table, f.label)
	f.branch = 0
}

func (f *finder) weight(from, to int) Op {
	branch := to<<1 | from
	for bit, flip := range f.flips {
		if (branch^f.branch)>>bit&1 == 1 {
			XORQ(flip, f.label)
		}
	}
	f.branch = branch
	return f.Idx(f.label, 2)
}

func (s small) stepBack(f *finder, beta []VecVirtual) []VecVirtual {
	SUBQ(f.stride, f.Base)
	f.start()
	return s.backward(beta, f.weight)
}

func (s small) retreat() {
	s.Func(fmt.Sprint("retreat", s.states()), "func(beta, gammas []int16, pitch, steps int, labels *[6]int)")
	s.eachColumn(func(offset Op) {
		f := s.newFinder(offset)
		f.toEnd()
		s.recurse("backward", "beta", offset, true, func(beta []VecVirtual) []VecVirtual { return s.stepBack(f, beta) })
	})
}

func (s small) block(kind string, decide func(s small, f *finder, alpha []VecVirtual, saved stack) ([]VecVirtual, paths)) {
	s.Func(fmt.Sprint("block", kind, s.states()),
		"func(alpha, beta, gammas []int16, pitch, steps int, labels *[6]int, scratch, out []int16, stride int, factor int16)")
	stride := fixedKernels(s.Gen).bytes("stride")
	spilled := AllocLocal(16) // for want of registers
	MOVQ(stride, spilled)
	s.eachColumn(func(offset Op) {
		MOVQ(offset, spilled.Offset(8))
		saved, f := s.newStack(s.states()), s.newFinder(offset)
		f.toEnd()
		s.recurse("backward", "beta", offset, false, func(beta []VecVirtual) []VecVirtual {
			saved.push(beta...)
			return s.stepBack(f, beta)
		})
		out, factor := column("out", offset), wide.Base("scratch")
		s.recurse("forward", "alpha", spilled.Offset(8), true, func(alpha []VecVirtual) []VecVirtual {
			PREFETCHT0(out.Offset(24 * row))
			saved.pop()
			f.start()
			after, best := decide(s, f, alpha, saved)
			VPSUBW(f.Offset(row), best[1], best[1])
			writeScaled(best.negated(), factor, out)
			ADDQ(spilled, out.Base)
			advance(f.cursor)
			return after
		})
		MOVQ(spilled.Offset(8), offset)
	})
}

// feedForward finds the input as the highest bit of the state that it leads to.
func (s small) feedForward(f *finder, alpha []VecVirtual, saved stack) ([]VecVirtual, paths) {
	var best paths
	after := s.forward(alpha, f.weight, func(int, int, VecVirtual) {})
	for state, metric := range after {
		best.offer(state>>(s.memory-1), s.path(metric, saved.slot(state)))
	}
	return after, best
}

var choices int

// recursive is for a feedback that taps the oldest bit. The straight branches of
// a butterfly then share one input, and the crossing ones the other. The jump on
// which is which goes the same way at every step, so it is foreseen.
func (s small) recursive(f *finder, alpha []VecVirtual, saved stack) ([]VecVirtual, paths) {
	var best, here paths
	half := s.states() / 2
	after := s.forward(alpha, f.weight, func(from, to int, sum VecVirtual) {
		here.offer(from&1^to/half, s.path(sum, saved.slot(to)))
		switch {
		case from&1 == 0 || to < half:
			return
		case from == 1:
			best = here
		default:
			choices++
			swapped, done := fmt.Sprint("swapped", choices), fmt.Sprint("chosen", choices)
			TESTQ(U32(wide.Lanes), f.label)
			JNZ(LabelRef(swapped))
			best.offer(0, here[0])
			best.offer(1, here[1])
			JMP(LabelRef(done))
			Label(swapped)
			best.offer(1, here[0])
			best.offer(0, here[1])
			Label(done)
		}
		here = paths{}
	})
	return after, best
}
