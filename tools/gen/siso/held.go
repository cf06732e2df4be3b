package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

const row = 2 * wide.Lanes // bytes

// held emits max-log recursions that hold the metrics of a shift register's
// states in registers. Their sums cannot leave the range of int16, so they need
// not saturate, which is slower.
type held struct {
	fixed
	memory int
	// everyStep normalises at each step, not once in as many as there is memory.
	everyStep bool
	// loose lets a metric change its register, where keeping it would take a move.
	loose bool
}

func (h held) states() int { return 1 << h.memory }
func (h held) fits() bool  { return h.ISA == vec.AVX512 || h.states() <= 8 }

// column returns the address of a slice parameter plus an offset.
func column(name string, offset Op) Mem {
	base := wide.Base(name)
	ADDQ(offset, base.Base)
	return base
}

// eachColumn runs body for each vector of a row, with its offset.
func (h held) eachColumn(body func(offset Op)) {
	offset := GP64()
	XORQ(offset, offset)
	Label("column")
	body(offset)
	ADDQ(U32(h.Bytes), offset)
	CMPQ(offset, U32(row))
	JB(LabelRef("column"))
	vec.End()
}

// normalise subtracts the metric of state 0.
func normalise(metrics []VecVirtual) {
	for s := len(metrics) - 1; s >= 0; s-- {
		VPSUBW(metrics[0], metrics[s], metrics[s])
	}
}

// recurse runs step on the metrics in a slice, for all steps. A step leaves the
// metrics in the same registers but in another order, which comes round after
// as many steps as the code has memory. So that many are unrolled.
func (h held) recurse(label, slice string, offset Op, keep bool, step func(old []VecVirtual) []VecVirtual) {
	metrics, order := column(slice, offset), make([]VecVirtual, h.states())
	for s := range order {
		order[s] = h.Load(metrics.Offset(s * row))
	}
	steps := Load(Param("steps"), GP64())
	var orders [][]VecVirtual
	Label(label)
	for phase := range h.memory {
		if phase == 0 || h.everyStep {
			normalise(order)
		}
		DECQ(steps)
		JL(LabelRef(fmt.Sprint(label, "Exit", phase)))
		orders, order = append(orders, order), step(order)
	}
	JMP(LabelRef(label))
	for phase, order := range orders {
		Label(fmt.Sprint(label, "Exit", phase))
		if keep {
			metrics := column(slice, offset)
			for s, metric := range order {
				VMOVUPS(metric, metrics.Offset(s*row))
			}
		}
		JMP(LabelRef(label + "Done"))
	}
	Label(label + "Done")
}

// A weigher returns the weight of the branch between two states, or nil for 0.
// It is asked for a branch just before its use.
type weigher func(from, to int) Op

// butterfly runs in place, unless it is loose. Old metric j is weighed on its way to new metric i,
// and seen is shown their sum.
func (h held) butterfly(old [2]VecVirtual, weight func(i, j int) Op, seen func(i, j int, sum VecVirtual)) (now [2]VecVirtual) {
	var sums [2][2]VecVirtual
	for i := range sums {
		for j, metric := range old {
			sums[i][j] = metric
			if w := weight(i, j); w != nil {
				if i == 0 || sums[0][j] == metric {
					sums[i][j] = h.Reg()
				}
				VPADDW(w, metric, sums[i][j])
			}
			seen(i, j, sums[i][j])
		}
	}
	// A weight of 0 leaves an old metric itself among the first sums.
	first, second := sums[0], sums[1]
	switch now = old; {
	case first[1] != old[1] && second[0] == old[0]:
		VPMAXSW(second[0], second[1], old[1])
		VPMAXSW(first[0], first[1], old[0])
	case second[0] != old[0]:
		VPMAXSW(first[0], first[1], old[0])
		VPMAXSW(second[0], second[1], old[1])
	default:
		now[0] = h.Reg()
		VPMAXSW(first[0], first[1], now[0])
		if VPMAXSW(second[0], second[1], old[1]); !h.loose {
			VMOVUPS(now[0], old[0])
			return old
		}
	}
	return now
}

func (h held) backward(beta []VecVirtual, weight weigher) []VecVirtual {
	half, before := h.states()/2, make([]VecVirtual, h.states())
	for n := range half {
		old := [2]VecVirtual{beta[n], beta[n+half]}
		now := h.butterfly(old, func(i, j int) Op { return weight(2*n+i, n+j*half) }, func(int, int, VecVirtual) {})
		before[2*n], before[2*n+1] = now[0], now[1]
	}
	return before
}

// forward shows seen the sum of α and γ on each branch.
func (h held) forward(alpha []VecVirtual, weight weigher, seen func(from, to int, sum VecVirtual)) []VecVirtual {
	half, after := h.states()/2, make([]VecVirtual, h.states())
	for n := range half {
		old := [2]VecVirtual{alpha[2*n], alpha[2*n+1]}
		now := h.butterfly(old, func(i, j int) Op { return weight(2*n+j, n+i*half) },
			func(i, j int, sum VecVirtual) { seen(2*n+j, n+i*half, sum) })
		after[n], after[n+half] = now[0], now[1]
	}
	return after
}

// A stack is scratch memory for the vectors that the backward recursion leaves
// for the forward one. Its first vector is the factor.
type stack struct {
	held
	top     Mem
	vectors int // in an entry
}

func (h held) newStack(vectors int) stack {
	s := stack{h, wide.Base("scratch"), vectors}
	VMOVUPS(h.word("factor")[0], s.top)
	wide.Advance(h.Bytes, s.top)
	return s
}

func (s stack) slot(i int) Mem { return s.top.Offset(i * s.Bytes) }
func (s stack) pop()           { SUBQ(U32(s.vectors*s.Bytes), s.top.Base) }

func (s stack) push(vectors ...VecVirtual) {
	for i, v := range vectors {
		VMOVUPS(v, s.slot(i))
	}
	wide.Advance(s.vectors*s.Bytes, s.top)
}

// paths holds the best path so far through a branch of each input bit.
type paths [2]VecVirtual

func (p *paths) offer(bit int, path VecVirtual) {
	if p[bit] == nil {
		p[bit] = path
	} else {
		VPMAXSW(path, p[bit], p[bit])
	}
}

// negated returns minus the extrinsic value, once the input's own LLR has been
// added to p[1].
func (p *paths) negated() VecVirtual {
	VPSUBW(p[0], p[1], p[1])
	return p[1]
}

func writeScaled(negated VecVirtual, factor Op, out Mem) {
	VPMULHRSW(factor, negated, negated)
	VMOVUPS(negated, out)
}

func (h held) path(sum VecVirtual, beta Op) VecVirtual {
	path := h.Reg()
	VPADDW(beta, sum, path)
	return path
}
