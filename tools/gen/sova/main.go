// Command sova generates the kernels of phy/sova, whose Go twins explain the
// arithmetic.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	. "github.com/softflow-fec/softflow/tools/gen/wide"
)

const (
	certain = 1e30
	barred  = 1e36

	branchBytes = 8
	less        = Predicate(0x11)
)

type gen struct{ Gen }

func main() {
	vec.Write(func(isa vec.ISA) {
		g := gen{Gen{ISA: isa}}
		g.forward()
		g.backward()
		g.less()
	})
}

// parts calls emit for each pair of vectors in a row, which is as much as
// AVX2's registers can hold. Its argument is the pair's offset.
func (g gen) parts(emit func(part int)) {
	for part := 0; part < RowBytes; part += 2 * g.Bytes {
		emit(part)
	}
}

func (g gen) pair(from Mem) Value { return g.Read(from, 2) }

// both returns a pair of registers that hold a constant.
func (g gen) both(x float32) Value { return Value{g.Float(x)[0], g.Float(x)[0]} }

func (g gen) clamp(v, limit Value) Value {
	return g.Do(VMINPS, g.Do(VMAXPS, v, g.Do(VSUBPS, g.Zeros(1), limit)), limit)
}

// lower replaces what lies at an address by v where that is less.
func (g gen) lower(at Mem, v Value) { g.Store(g.Do(VMINPS, g.pair(at), v), at) }

func (g gen) bar(name string) {
	to, value := Base(name), g.Float(barred)
	Loop(Len(name), Lanes, func() {
		g.parts(func(part int) { g.Store(Value{value[0], value[0]}, to.Offset(part)) })
		Advance(RowBytes, to)
	})
}

// rows returns a new register with the size of as many rows as a parameter
// says, and extra more.
func rows(param string, extra int) Register {
	bytes := Load(Param(param), GP64())
	ADDQ(U8(extra), bytes)
	SHLQ(U8(7), bytes)
	return bytes
}

// entry returns a row's offset from the table of branches.
func entry(at Mem) Register {
	offset := GP64()
	MOVL(at, offset.As32())
	return offset
}

// fan returns the number of branches into a state.
func fan() Register {
	count, memory := Len("table"), GP64()
	TZCNTQ(Load(Param("states"), GP64()), memory)
	SHRXQ(memory, count, count)
	SHRQ(U8(1), count)
	return count
}

func (g gen) weigh(soft Mem) {
	soft = Copy(soft)
	gamma, filled := Base("gamma"), GP64()
	MOVQ(U32(RowBytes), filled)
	zero := g.Zeros(1)
	g.parts(func(part int) { g.Store(Value{zero[0], zero[0]}, gamma.Offset(part)) })
	Loop(Load(Param("bits"), GP64()), 1, func() {
		g.parts(func(part int) {
			llr := g.clamp(g.pair(soft.Offset(part)), g.Float(certain))
			ifZero, ifOne := g.Do(VMAXPS, g.Do(VSUBPS, zero, llr), zero), g.Do(VMAXPS, llr, zero)
			row := Copy(gamma).Offset(part)
			Loop(Clone(filled), RowBytes, func() {
				cost := g.pair(row)
				g.Store(g.Do(VADDPS, cost, ifZero), row)
				g.Store(g.Do(VADDPS, cost, ifOne), row.Idx(filled, 1))
				Advance(RowBytes, row)
			})
		})
		ADDQ(filled, filled)
		Advance(RowBytes, soft)
	})
}

func (g gen) forward() {
	g.Func("forward", "func(alpha, gamma, soft []float32, table []uint32, states, bits int)")
	alpha, soft, gamma, branches := Base("alpha"), Base("soft"), Base("gamma"), fan()
	end := At(soft, Len("soft"), 4)
	Label("step")
	g.weigh(soft)
	g.parts(func(part int) {
		table, best := Base("table"), g.both(barred)
		next := At(alpha, rows("states", 1), 1).Offset(part)
		high := g.Float(barred)
		sum := func() Value {
			defer Advance(branchBytes, table)
			return g.Do(VADDPS, g.pair(alpha.Offset(part).Idx(entry(table), 1)), g.pair(gamma.Offset(part).Idx(entry(table.Offset(4)), 1)))
		}
		Loop(Load(Param("states"), GP64()), 1, func() {
			metric := g.Do(VMINPS, g.Do(VMINPS, sum(), sum()), high)
			others := GP64()
			LEAQ(Mem{Base: branches, Disp: -2}, others)
			Loop(others, 1, func() { Update(VMINPS, metric, sum()) })
			g.Store(metric, next)
			Update(VMINPS, best, metric)
			Advance(RowBytes, next)
		})
		g.Store(best, next)
		next = At(alpha, rows("states", 1), 1).Offset(part)
		Loop(Load(Param("states"), GP64()), 1, func() {
			g.Store(g.Do(VSUBPS, g.pair(next), best), next)
			Advance(RowBytes, next)
		})
	})
	ADDQ(rows("states", 1), alpha.Base)
	ADDQ(rows("bits", 0), soft.Base)
	CMPQ(soft.Base, end.Base)
	JNE(LabelRef("step"))
	vec.End()
}

func (g gen) backward() {
	g.Func("backward", "func(posterior, loss, spare, least, alpha, gamma, soft []float32, table []uint32, states, bits int, gate, limit float32)")
	// The arguments keep what is used once in a step, to spare registers: the
	// length of soft counts down, and loss and spare change places.
	before := At(Base("alpha"), Len("alpha"), 4)
	SUBQ(rows("states", 1), before.Base)
	Label("step")
	left, step := Len("soft"), Load(Param("bits"), GP64())
	SHLQ(U8(5), step)
	SUBQ(step, left)
	MOVQ(left, Operand(Param("soft").Len()))
	SUBQ(rows("states", 1), before.Base)
	g.weigh(At(Base("soft"), left, 4))
	g.bar("spare")
	g.bar("least")
	g.parts(func(part int) {
		g.carry(before.Offset(part), part)
		g.fold(part)
	})
	loss, spare := Base("loss"), Base("spare")
	MOVQ(loss.Base, Operand(Param("spare").Base()))
	MOVQ(spare.Base, Operand(Param("loss").Base()))
	CMPQ(Operand(Param("soft").Len()), U8(0))
	JNE(LabelRef("step"))
	vec.End()
}

// carry takes the losses back over one step.
func (g gen) carry(before Mem, part int) {
	table, gamma, loss := Base("table"), Base("gamma").Offset(part), Base("loss").Offset(part)
	spare, least := Base("spare").Offset(part), Base("least").Offset(part)
	after := Copy(before).Offset(part)
	ADDQ(rows("states", 1), after.Base)
	best, gate, high := g.pair(after.Idx(rows("states", 0), 1)), g.Scalar("gate"), g.Float(barred)
	branches := fan()
	Loop(Load(Param("states"), GP64()), 1, func() {
		metric, lost := g.pair(after), g.pair(loss)
		Loop(Clone(branches), 1, func() {
			from, symbol := entry(table), entry(table.Offset(4))
			sum := g.Do(VADDPS, g.pair(before.Idx(from, 1)), g.pair(gamma.Idx(symbol, 1)))
			delta := g.Do(VSUBPS, g.Do(VSUBPS, sum, best), metric)
			shut := g.Where(g.Compare(less, Value{gate[0], gate[0]}, g.Do(VMINPS, lost, delta)), high)
			through := g.Do(VMAXPS, g.Do(VADDPS, lost, delta), shut)
			g.lower(spare.Idx(from, 1), through)
			g.lower(least.Idx(symbol, 1), through)
			Advance(branchBytes, table)
		})
		Advance(RowBytes, after, loss)
	})
}

// fold turns the least loss of each symbol into a posterior for each bit.
func (g gen) fold(part int) {
	out := At(Base("posterior"), Len("soft"), 4).Offset(part)
	ADDQ(rows("bits", 0), out.Base)
	bits, half := Load(Param("bits"), GP64()), GP64()
	MOVQ(U32(RowBytes), half)
	SHLXQ(bits, half, half)
	limit := g.Scalar("limit")
	Loop(bits, 1, func() {
		SHRQ(U8(1), half)
		zero, one, row := g.both(barred), g.both(barred), Base("least").Offset(part)
		Loop(Clone(half), RowBytes, func() {
			low, high := g.pair(row), g.pair(row.Idx(half, 1))
			Update(VMINPS, zero, low)
			Update(VMINPS, one, high)
			g.Store(g.Do(VMINPS, low, high), row)
			Advance(RowBytes, row)
		})
		SUBQ(U32(RowBytes), out.Base)
		g.Store(g.clamp(g.Do(VSUBPS, one, zero), limit), out)
	})
}

func (g gen) less() {
	g.Func("less", "func(dst, from, llr []float32, sign, scale float32)")
	dst, from, llr := Base("dst"), Base("from"), Base("llr")
	g.parts(func(part int) {
		taken := g.Do(VMULPS, g.clamp(g.pair(llr.Offset(part)), g.Float(certain)), g.Scalar("sign"))
		g.Store(g.Do(VMULPS, g.Do(VSUBPS, g.pair(from.Offset(part)), taken), g.Scalar("scale")), dst.Offset(part))
	})
	vec.End()
}
