package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

const (
	// runBlock is the steps in a block of 8 states.
	runBlock = 36
	// period is the steps from one normalising to the next. α and β are
	// normalised at opposite ends of the same steps, so a path through both
	// gathers only that many weights, and 3 more at each end: 18 × 2 × limit fits.
	period = 12
	// farAhead is the steps that a checkpoint pass prefetches by.
	farAhead = 96
)

// A route is where the LLRs of a run come from and where its outputs go. It has
// two places in the frame, one for β and one for α, which start at the first
// step. A column is the offset of a vector in its row.
type route interface {
	// toEnd puts β's place after the last step, and skip moves it.
	toEnd()
	skip(steps int)
	// read takes β's place back a step and gives its LLRs, and what of them α
	// needs saved. It prefetches those of another step.
	read(column, ahead int) (input, parity VecVirtual, save wide.Value)
	// saves returns how many vectors that is.
	saves() int
	// recall gives the LLRs at α's place.
	recall(column int, saved Mem) (input, parity VecVirtual)
	// write takes the negated extrinsic value there, and moves that place on.
	write(column int, negated VecVirtual)
	// rewind takes α's place back over a block.
	rewind()
	// settle ends a round. Until then, read and write may move by displacements alone.
	settle()
}

// A place is a step in a slice that is in the order of the steps, and in the
// parameter order, which has farAhead entries to spare at each end.
type place struct {
	rows, order Mem
	stepBytes   int
}

func newPlace(slice string, stepBytes int) place {
	return place{wide.Base(slice), wide.Base("order"), stepBytes}
}

func (p *place) toEnd() {
	steps := Load(Param("steps"), GP64())
	LEAQ(p.order.Idx(steps, 4), p.order.Base)
	IMUL3Q(U32(p.stepBytes), steps, steps)
	ADDQ(steps, p.rows.Base)
}

func (p *place) move(steps int) {
	p.rows.Disp += steps * p.stepBytes
	p.order.Disp += steps * 4
}

// entry loads that of the step so many ahead.
func (p *place) entry(steps int) Register {
	at := GP64()
	MOVLQSX(p.order.Offset(4*(farAhead+steps)), at)
	return at
}

// settle adds to each address's register what it has been displaced by.
func settle(addresses ...*Mem) {
	for _, at := range addresses {
		if at.Disp != 0 {
			ADDQ(I32(at.Disp), at.Base)
		}
		at.Disp = 0
	}
}

// A keeper returns an operand that holds a constant throughout a kernel.
type keeper func(wide.Value) Op

func inRegister(v wide.Value) Op { return v[0] }

// prefetch asks for the rows at some addresses, of which each column takes its share.
func (c rsc) prefetch(column int, rows ...Mem) {
	for i, at := range rows {
		if i*c.Bytes%row == column {
			PREFETCHT0(at)
		}
	}
}

// runs reports whether the code has kernels for a run of whole blocks.
func (c rsc) runs() bool { return c.states() == 8 }

// eachStep runs a block as rounds of as many steps as there is memory, which
// leave the metrics in their first order.
func (c rsc) eachStep(r route, step func(), metrics ...*wide.Value) {
	rounds, first := GP64(), make([]wide.Value, len(metrics))
	MOVQ(U32(runBlock/c.memory), rounds)
	top, ready := wide.NewLabel("round"), wide.NewLabel("ready")
	Label(top)
	TESTQ(U32(period/c.memory-1), rounds)
	JNZ(LabelRef(ready))
	for i, m := range metrics {
		first[i] = *m
		normalise(*m)
	}
	Label(ready)
	for range c.memory {
		step()
	}
	for i, m := range metrics {
		for s, metric := range *m {
			if metric != first[i][s] {
				VMOVUPS(metric, first[i][s])
			}
		}
		*m = first[i]
	}
	r.settle()
	DECQ(rounds)
	JNZ(LabelRef(top))
}

// eachBlock runs body for all of a run's blocks but so many. It counts on the
// stack, for want of registers.
func eachBlock(but int, body func()) {
	left, steps := AllocLocal(8), Load(Param("steps"), GP64())
	SUBQ(U32(but*runBlock), steps)
	MOVQ(steps, left)
	wide.Loop(left, runBlock, body)
}

func (c rsc) loadMetrics(from Mem) wide.Value {
	metrics := make(wide.Value, c.states())
	for s := range metrics {
		metrics[s] = c.Load(from.Offset(s * row))
	}
	return metrics
}

func storeMetrics(metrics wide.Value, to Mem) {
	for s, metric := range metrics {
		VMOVUPS(metric, to.Offset(s*row))
	}
}

// retreatRun takes β over a run and leaves a checkpoint for each block.
func (c rsc) retreatRun(name, parameters string, open func(keeper) route) {
	c.begin(name, fmt.Sprintf("func(beta, checkpoints []int16, steps int, %s)", parameters))
	r, ends, checkpoint := open(inRegister), wide.Base("beta"), wide.Base("checkpoints")
	r.toEnd()
	eachBlock(0, func() {
		for column := 0; column < row; column += c.Bytes {
			if column > 0 {
				r.skip(runBlock)
			}
			beta := c.loadMetrics(ends.Offset(column))
			storeMetrics(beta, checkpoint.Offset(column))
			c.eachStep(r, func() {
				input, parity, _ := r.read(column, -farAhead)
				beta = c.backward(beta, c.weigher(input, parity))
			}, &beta)
			normalise(beta)
			storeMetrics(beta, ends.Offset(column))
		}
		wide.Advance(c.states()*row, checkpoint)
	})
	vec.End()
}

// A run emits the passes over one block of a kernel that decodes a run.
type run struct {
	rsc
	route
	slot cursor // in the stack that β leaves for α
}

// decodeRun takes α over a run, and recomputes each block's β from its checkpoint.
func (c rsc) decodeRun(name, parameters string, open func(keeper) route) {
	c.begin(name, fmt.Sprintf("func(alpha, checkpoints, scratch []int16, steps int, factor int16, %s)", parameters))
	const constants = 3 // rows, which is as much as any route keeps
	scratch, kept, keep := wide.Base("scratch"), 0, keeper(inRegister)
	if c.ISA == vec.AVX2 {
		keep = func(v wide.Value) Op {
			kept++
			VMOVUPS(v[0], scratch.Offset((kept-1)*c.Bytes))
			return scratch.Offset((kept - 1) * c.Bytes)
		}
	}
	r := run{c, open(keep), cursor{wide.Base("scratch"), GP64()}}
	wide.Advance(constants*row, r.slot.Mem)
	MOVQ(U32((c.states()+r.saves())*c.Bytes), r.slot.stride)
	r.skip(runBlock)
	if c.ISA == vec.AVX2 {
		r.inTurn()
	} else {
		r.together()
	}
	vec.End()
}

// nextCheckpoint moves to that of the next block, by shortening the parameter.
func (r run) nextCheckpoint() {
	SUBQ(U32(r.states()*wide.Lanes), wide.Operand(Param("checkpoints").Len()))
}

func (r run) checkpoint(column int) wide.Value {
	return r.loadMetrics(wide.At(wide.Base("checkpoints"), wide.Len("checkpoints"), 2).Offset(column))
}

// block takes α over a block, β over a block, or both. β goes to the slot that
// α has just read, so the stack turns round with every block.
func (r run) block(column int, alpha, beta wide.Value) {
	r.eachStep(r.route, func() {
		var negated VecVirtual
		if alpha != nil {
			input, parity := r.recall(column, r.slot.Offset(r.states()*r.Bytes))
			alpha, negated = r.decide(alpha, r.slot.Mem, input, parity)
		}
		if beta != nil {
			input, parity, save := r.read(column, runBlock)
			r.Store(slices.Concat(beta, save), r.slot.Mem)
			beta = r.backward(beta, r.weigher(input, parity))
		}
		if alpha != nil {
			r.write(column, negated) // last, as it waits for the longest chain
		}
		advance(r.slot)
	}, &alpha, &beta)
	NEGQ(r.slot.stride)
	advance(r.slot)
}

// together takes α over a block while it takes β over the next. The one is
// bound by arithmetic and the other by its stores, so each fills the other's gaps.
func (r run) together() {
	alpha := r.loadMetrics(wide.Base("alpha"))
	block := func(alpha wide.Value) {
		r.nextCheckpoint()
		r.block(0, alpha, r.checkpoint(0))
		r.skip(2 * runBlock)
	}
	block(nil)
	eachBlock(1, func() { block(alpha) })
	r.block(0, alpha, nil)
	normalise(alpha)
	storeMetrics(alpha, wide.Base("alpha"))
}

// inTurn is for registers that cannot hold both α and β.
func (r run) inTurn() {
	eachBlock(0, func() {
		r.nextCheckpoint()
		for column := 0; column < row; column += r.Bytes {
			if column > 0 {
				r.rewind()
			}
			r.block(column, nil, r.checkpoint(column))
			r.skip(runBlock)
			alpha := r.loadMetrics(wide.Base("alpha").Offset(column))
			r.block(column, alpha, nil)
			normalise(alpha)
			storeMetrics(alpha, wide.Base("alpha").Offset(column))
		}
		r.skip(runBlock)
	})
}
