// Command acs generates the kernels of phy/internal/acs, whose Go twins explain the
// arithmetic.
package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	. "github.com/softflow-fec/softflow/tools/gen/wide"
)

const (
	rowBytes    = 2 * Lanes
	branchBytes = 8
)

type gen struct{ Gen }

func main() {
	vec.Write(func(isa vec.ISA) {
		g := gen{Gen{ISA: isa}}
		g.sweep("sweep", g.anyBranches)
		g.sweep("sweepCrosswise", g.butterflies)
		g.Func("knockOut", "func(rows [][32]int16, decisions []uint32)")
		left := GP64()
		MOVQ(U32(1), left)
		g.knockOut(Base("rows"), Base("decisions"), Len("rows"), left)
		vec.End()
		if isa == vec.AVX2 {
			g.walk()
		} else {
			g.sweep("sweepTwice", g.twoSteps)
		}
	})
}

func (g gen) row(from Mem) Value { return g.Read(from, rowBytes/g.Bytes) }

// choose returns the lesser of two rows, and stores the lanes in which that is b.
func (g gen) choose(a, b Value, decision Mem) Value {
	lesser := g.Do(VPMINSW, a, b)
	if g.ISA == vec.AVX512 {
		second := K()
		VPCMPGTW(b[0], a[0], second)
		KMOVD(second, decision)
		return lesser
	}
	second, word := g.Do(VPCMPGTW, a, b), GP32()
	VPACKSSWB(second[1], second[0], second[0])
	VPERMQ(U8(0b11_01_10_00), second[0], second[0])
	VPMOVMSKB(second[0], word)
	MOVL(word, decision)
	return lesser
}

// rowsOf returns a new register with the size of so many rows.
func rowsOf(count Register) Register {
	bytes := Clone(count)
	SHLQ(U8(6), bytes)
	return bytes
}

// split returns the halves of a table's entry. One load for both leaves the
// load ports to the vectors.
func split(entry Mem) (low, high Register) {
	first, second := GP64(), GP64()
	MOVQ(entry, second)
	MOVL(second.As32(), first.As32())
	SHRQ(U8(32), second)
	return first, second
}

// halvesOf returns the rows at the two offsets in a table's entry.
func (g gen) halvesOf(entry, first, second Mem) (_, _ Value) {
	low, high := split(entry)
	return g.row(first.Idx(low, 1)), g.row(second.Idx(high, 1))
}

// sweep emits the loop around a pass from old to next, which advances decisions.
func (g gen) sweep(name string, pass func(old, next, gamma, decisions Mem)) {
	g.Func(name, "func(old, next, gamma [][32]int16, table []uint64, llrs [][32]int16, decisions []uint32, shed *[32]int32, passes, states, outputs int, limit int16)")
	old, next, gamma, decisions := Base("old"), Base("next"), Base("gamma"), Base("decisions")
	Label("pass")
	g.weigh(gamma, old)
	pass(old, next, gamma, decisions)
	XCHGQ(old.Base, next.Base)
	DECQ(Operand(Param("passes")))
	JNZ(LabelRef("pass"))
	vec.End()
}

// weigh fills gamma for the next step, given the metric of state 0 before it.
// The arguments keep what is used once in a step, to spare registers.
func (g gen) weigh(gamma, first Mem) {
	zero, high := g.Zeros(1), Value{g.Reg()}
	VPBROADCASTW(Operand(Param("limit")), high[0])
	low := g.Do(VPSUBW, zero, high)
	g.Store(g.Do(VPSUBW, zero, g.row(first)), gamma)
	shed := Mem{Base: Load(Param("shed"), GP64())}
	for i := 0; i < RowBytes; i += g.Bytes {
		sum := g.Reg()
		VPMOVSXWD(first.Offset(i/2), sum)
		VPADDD(shed.Offset(i), sum, sum)
		VMOVUPS(sum, shed.Offset(i))
	}
	llrs, filled := Base("llrs"), GP64()
	MOVQ(U32(rowBytes), filled)
	Loop(Load(Param("outputs"), GP64()), 1, func() {
		llr := g.Do(VPMINSW, g.Do(VPMAXSW, g.row(llrs), low), high)
		from := Copy(gamma)
		Loop(Clone(filled), rowBytes, func() {
			g.Store(g.Do(VPADDW, g.row(from), llr), from.Idx(filled, 1))
			Advance(rowBytes, from)
		})
		ADDQ(filled, filled)
		Advance(rowBytes, llrs)
	})
	MOVQ(llrs.Base, Operand(Param("llrs").Base()))
}

func (g gen) anyBranches(old, next, gamma, decisions Mem) {
	pairs := Len("table")
	SHRQ(U8(1), pairs)
	first := Base("table")
	second, metric, decision := At(first, pairs, branchBytes), Copy(next), At(decisions, pairs, 4)
	states := Load(Param("states"), GP64())
	SHLQ(U8(2), states)
	SUBQ(states, decision.Base)
	Loop(pairs, 1, func() {
		a, costA := g.halvesOf(first, old, gamma)
		b, costB := g.halvesOf(second, old, gamma)
		g.Store(g.choose(g.Do(VPADDW, a, costA), g.Do(VPADDW, b, costB), decision), metric)
		Advance(branchBytes, first, second)
		Advance(rowBytes, metric)
		Advance(4, decision)
	})
	g.knockOut(next, decisions, Len("next"), Load(Param("states"), GP64()))
	MOVQ(decision.Base, decisions.Base) // the first round's decisions come last
}

// butterfly returns the metrics that two neighbouring states lead to.
func (g gen) butterfly(a, b, straight, across Value, lowDecision, highDecision Mem) (low, high Value) {
	low = g.choose(g.Do(VPADDW, a, straight), g.Do(VPADDW, b, across), lowDecision)
	return low, g.choose(g.Do(VPADDW, a, across), g.Do(VPADDW, b, straight), highDecision)
}

// butterflies takes the table of crosswiseGroups, so that each group's two
// costs stay in registers.
func (g gen) butterflies(old, next, gamma, decisions Mem) {
	half := Load(Param("states"), GP64())
	SHRQ(U8(1), half)
	upper, upperDecisions := At(next, rowsOf(half), 1), At(decisions, half, 4)
	table := Base("table")
	end := At(table, Len("table"), branchBytes)
	Label("group")
	straight, across := g.halvesOf(table, gamma, gamma)
	count := GP64()
	MOVQ(table.Offset(branchBytes), count)
	Advance(2*branchBytes, table)
	Loop(count, 1, func() {
		row, word := split(table)
		a, b := g.row(old.Idx(row, 2)), g.row(old.Idx(row, 2).Offset(rowBytes))
		low, high := g.butterfly(a, b, straight, across, decisions.Idx(word, 1), upperDecisions.Idx(word, 1))
		g.Store(low, next.Idx(row, 1))
		g.Store(high, upper.Idx(row, 1))
		Advance(branchBytes, table)
	})
	CMPQ(table.Base, end.Base)
	JNE(LabelRef("group"))
	LEAQ(upperDecisions.Idx(half, 4), decisions.Base)
}

// twoSteps is unrolled for the trellis of 171,133, whose labels have 4 classes.
// Half the metrics never reach memory, and stores are what limit a step.
func (g gen) twoSteps(old, next, gamma, decisions Mem) {
	const states, half = 64, 32
	class := func(butterfly int) int {
		return bits.OnesCount(uint(2*butterfly&0o171))&1 | bits.OnesCount(uint(2*butterfly&0o133))&1<<1
	}
	costs := func() (byClass [4]Value) {
		table := Base("table")
		for j := range half {
			if byClass[class(j)] == nil {
				label := GP64()
				MOVL(table.Offset(j*branchBytes+4), label.As32())
				byClass[class(j)] = g.row(gamma.Idx(label, 1))
			}
		}
		return byClass
	}
	fly := func(j int, a, b Value, cost [4]Value, decisions Mem) (low, high Value) {
		return g.butterfly(a, b, cost[class(j)], cost[class(j)^3], decisions.Offset(4*j), decisions.Offset(4*(half+j)))
	}
	first, second := costs(), [4]Value{}
	for j := range half / 2 {
		var middle [2][2]Value
		for i := range middle {
			from := old.Offset((4*j + 2*i) * rowBytes)
			middle[0][i], middle[1][i] = fly(2*j+i, g.row(from), g.row(from.Offset(rowBytes)), first, decisions)
		}
		if j == 0 {
			g.Store(middle[0][0], next)
			g.weigh(gamma, next)
			second = costs()
		}
		for i, pair := range middle {
			to := j + i*half/2
			low, high := fly(to, pair[0], pair[1], second, decisions.Offset(4*states))
			g.Store(low, next.Offset(to*rowBytes))
			g.Store(high, next.Offset((half+to)*rowBytes))
		}
	}
	Advance(2*4*states, decisions)
}

// knockOut uses up count.
func (g gen) knockOut(rows, decisions Mem, count, left Register) {
	JMP(LabelRef("halve"))
	Label("round")
	row, upper, skipped := Copy(rows), rowsOf(count), Clone(count)
	SUBQ(left, skipped)
	decision := At(decisions, skipped, 4)
	Loop(Clone(count), 1, func() {
		g.Store(g.choose(g.row(row), g.row(row.Idx(upper, 1)), decision), row)
		Advance(rowBytes, row)
		Advance(4, decision)
	})
	Label("halve")
	SHRQ(U8(1), count)
	CMPQ(count, left)
	JGE(LabelRef("round"))
}
