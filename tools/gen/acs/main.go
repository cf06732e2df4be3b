// Command acs generates the kernels of phy/internal/acs, whose Go twins explain the
// arithmetic.
package main

import (
	"fmt"
	"math/bits"
	"slices"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

const rowBytes, branchBytes = 2 * Lanes, 8

func main() {
	Main(func() {
		sweep("general", anyBranches)
		sweep("crosswise", butterflies)
		if ISA == AVX512 { // elsewhere its rows do not fit the registers
			sweep("twoSteps", twoSteps)
		}
		Kernel("kernelsFor.knockOut", "func(rows [][32]int16, decisions []uint32, left, used int)", func() {
			knockOut(Base("rows"), Base("decisions"), Len("rows"), Arg("left"))
		})
		Kernel("kernelsFor.walk", "func(path, decisions, scratch []uint32, taps []int, steps, inputs, memory int)", walk)
		for outputs := 2; outputs <= 3; outputs++ {
			Kernel(fmt.Sprintf("kernelsFor.single[%d]", outputs),
				"func(metrics *[64]int16, decisions []uint64, llrs []int16, labels *[32]int16)", func() { single(outputs) })
		}
	})
}

func row(from Mem) Value { return Row(from, 2) }

// choose returns the lesser of two rows, and stores the lanes in which that is b.
func choose(a, b Value, decision Mem) Value {
	lesser := Do(Min16, a, b)
	StoreMask(Compare(Greater16, a, b), decision)
	return lesser
}

// split returns the halves of a table's entry. One load for both leaves the
// load ports to the vectors.
func split(entry Mem) (low, high Int) {
	both := LoadInt(entry, Int64)
	return Low32(both), Calc(IntShr, both, 32)
}

// halvesOf returns the rows at the two offsets in a table's entry.
func halvesOf(entry, first, second Mem) (_, _ Value) {
	low, high := split(entry)
	return row(first.Idx(low, 1)), row(second.Idx(high, 1))
}

// sweep emits the loop around a pass from old to next, which advances decisions.
func sweep(name string, pass func(old, next, gamma, llrs, decisions Mem)) {
	const signature = "func(old, next, gamma [][32]int16, table []uint64, llrs [][32]int16, decisions []uint32, shed *[32]int32, passes, states, outputs, used int, limit int16)"
	Kernel("kernelsFor."+name, signature, func() {
		old, next, gamma, llrs, decisions := Base("old"), Base("next"), Base("gamma"), Base("llrs"), Base("decisions")
		Loop(Arg("passes"), 1, func() {
			branchMetrics(gamma, llrs, old)
			pass(old, next, gamma, llrs, decisions)
			Swap(old.Base, next.Base)
		})
	})
}

// branchMetrics fills gamma for the next step, given the metric of state 0 before it.
func branchMetrics(gamma, llrs, first Mem) {
	Store(Do(Sub16, Zeros(1), row(first)), gamma)
	shed, filled := Base("shed"), NewInt(rowBytes)
	Store(Do(Add32, ReadWidened(first, Parts(4), Int16, 4), Row(shed, 4)), shed)
	Loop(Arg("outputs"), 1, func() {
		limit := Broadcast(Param("limit"), 2)
		llr, from := Do(Min16, Do(Max16, row(llrs), Do(Sub16, Zeros(1), limit)), limit), Address(gamma)
		Loop(NewInt(filled), rowBytes, func() {
			Store(Do(Add16, row(from), llr), from.Idx(filled, 1))
			Advance(rowBytes, from)
		})
		Modify(IntAdd, filled, filled)
		Advance(rowBytes, llrs)
	})
}

func anyBranches(old, next, gamma, _, decisions Mem) {
	pairs, first := Calc(IntShr, Len("table"), 1), Base("table")
	second, metric := Address(first.Idx(pairs, branchBytes)), Address(next)
	decision := Address(decisions.Idx(Calc(IntSub, pairs, Arg("states")), 4))
	Loop(pairs, 1, func() {
		a, costA := halvesOf(first, old, gamma)
		b, costB := halvesOf(second, old, gamma)
		Store(choose(Do(Add16, a, costA), Do(Add16, b, costB), decision), metric)
		Advance(branchBytes, first, second)
		Advance(rowBytes, metric)
		Advance(4, decision)
	})
	knockOut(next, decisions, Len("next"), Arg("states"))
	SetInt(decisions.Base, decision.Base) // the first round's decisions come last
}

// butterfly returns the metrics that two neighbouring states lead to.
func butterfly(a, b, straight, across Value, lowDecision, highDecision Mem) (low, high Value) {
	low = choose(Do(Add16, a, straight), Do(Add16, b, across), lowDecision)
	return low, choose(Do(Add16, a, across), Do(Add16, b, straight), highDecision)
}

// butterflies takes the table of crosswiseGroups, so that each group's two
// costs stay in registers.
func butterflies(old, next, gamma, _, decisions Mem) {
	states, table := Arg("states"), Base("table")
	upper, upperDecisions := Address(next.Idx(Calc(IntMul, states, rowBytes/2), 1)), Address(decisions.Idx(states, 2))
	end := Address(table.Idx(Len("table"), branchBytes))
	Repeat(func() Condition {
		straight, across := halvesOf(table, gamma, gamma)
		count := LoadInt(table.Offset(branchBytes), Int64)
		Advance(2*branchBytes, table)
		Loop(count, 1, func() {
			at, word := split(table)
			a, b := row(old.Idx(at, 2)), row(old.Idx(at, 2).Offset(rowBytes))
			low, high := butterfly(a, b, straight, across, decisions.Idx(word, 1), upperDecisions.Idx(word, 1))
			Store(low, next.Idx(at, 1))
			Store(high, upper.Idx(at, 1))
			Advance(branchBytes, table)
		})
		return Is(table.Base, Unequal, end.Base)
	})
	Advance(Calc(IntMul, Arg("states"), 4), decisions)
}

// twoSteps is unrolled for the trellis of 171,133, whose labels have 4 classes.
// Half the metrics never reach memory, and stores are what limit a step.
func twoSteps(old, next, gamma, llrs, decisions Mem) {
	const states, half = 64, 32
	class := func(butterfly int) int {
		return bits.OnesCount(uint(2*butterfly&0o171))&1 | bits.OnesCount(uint(2*butterfly&0o133))&1<<1
	}
	costs := func() (byClass [4]Value) {
		table := Base("table")
		for j := range half {
			if byClass[class(j)] == nil {
				byClass[class(j)] = row(gamma.Idx(LoadInt(table.Offset(j*branchBytes+4), Uint32), 1))
			}
		}
		return byClass
	}
	fly := func(j int, a, b Value, cost [4]Value, decisions Mem) (low, high Value) {
		return butterfly(a, b, cost[class(j)], cost[class(j)^3], decisions.Offset(4*j), decisions.Offset(4*(half+j)))
	}
	first, second := costs(), [4]Value{}
	for j := range half / 2 {
		var middle [2][2]Value
		for i := range middle {
			from := old.Offset((4*j + 2*i) * rowBytes)
			middle[0][i], middle[1][i] = fly(2*j+i, row(from), row(from.Offset(rowBytes)), first, decisions)
		}
		if j == 0 {
			Store(middle[0][0], next)
			branchMetrics(gamma, llrs, next)
			second = costs()
		}
		for i, pair := range middle {
			to := j + i*half/2
			low, high := fly(to, pair[0], pair[1], second, decisions.Offset(4*states))
			Store(low, next.Offset(to*rowBytes))
			Store(high, next.Offset((half+to)*rowBytes))
		}
	}
	Advance(2*4*states, decisions)
}

// knockOut uses up count.
func knockOut(rows, decisions Mem, count, left Int) {
	While(Is(count, Greater, left), func() {
		Modify(IntShr, count, 1)
		at, upper, decision := Address(rows), Calc(IntMul, count, rowBytes), Address(decisions.Idx(Calc(IntSub, count, left), 4))
		Loop(NewInt(count), 1, func() {
			Store(choose(row(at), row(at.Idx(upper, 1)), decision), at)
			Advance(rowBytes, at)
			Advance(4, decision)
		})
	})
}

// single keeps all 64 metrics in registers, less that of state 0 a step before.
func single(outputs int) {
	stored, decisions, llrs, half := Base("metrics"), Base("decisions"), Base("llrs"), Parts(2)
	shed, base, lowBytes := Broadcast(stored, 2), Zeros(1), Signs(slices.Repeat(Constant(uint16(0xff)), half), 1)
	metrics := Do(Sub16, Read(stored, 2*half), shed)
	// The bytes of gamma that hold the cost of each straight branch, and of the one across.
	picks := Do(Add16, Do(Mul16, row(Base("labels")), Constant(uint16(0x202))), Constant(uint16(0x100)))
	picks = append(picks, Do(Xor, picks, Constant(uint16(0x202*(1<<outputs-1))))...)
	Loop(Len("decisions"), 1, func() {
		var terms []Value
		for j := range outputs {
			terms = append(terms, Do(And, Broadcast(llrs.Offset(2*j), 2), Table(1, func(label int) int16 { return -int16(label >> j & 1) })))
		}
		costs := Do(PickBytes, Do(Sub16, Tree(Add16, terms...), base), picks)
		Update(Add16, shed, base)
		var next, second [2]Value
		for i := range next {
			a, b := Do(Add16, metrics[:half], costs[i*half:][:half]), Do(Add16, metrics[half:], costs[(1-i)*half:][:half])
			next[i], second[i] = Do(Min16, a, b), Do(Sub16, b, a)
		}
		Set(base, SplatFirst16(next[0]))
		Set(metrics, Zip16(next[0], next[1]))
		// The high bytes of the differences, in the order of the states.
		StoreMask(Signs(Select(lowBytes, ShiftRight(second[0], 2, 8), second[1]), 1), decisions)
		Advance(2*outputs, llrs)
		Advance(8, decisions)
	})
	Store(Do(Add16, metrics, shed), stored)
}

// walk emits the traceback. Up to 64 words are narrowed down in registers.
func walk() {
	const inRegisters = 6
	stride, taps := Calc(IntMul, Arg("inputs"), 4), Base("taps")
	bytes := func(level Int) Int { return Calc(IntShl, NewInt(4), level) }
	here, step := Address(Base("path").Idx(Calc(IntMul, Arg("steps"), stride), 1)), Address(Base("decisions").Idx(Len("decisions"), 4))
	stepBytes := Calc(IntSub, bytes(Calc(IntAdd, Arg("memory"), Arg("inputs"))), bytes(Arg("memory")))
	tapped := func(tap Mem) Value { return Broadcast(here.Idx(LoadInt(tap, Int64), 4), 4) }
	Loop(Arg("steps"), 1, func() {
		Modify(IntSub, here.Base, stride)
		Modify(IntSub, step.Base, stepBytes)
		matches, level, result := Address(step), Arg("memory"), Address(here)
		Loop(Arg("inputs"), 1, func() {
			words, left, chosen := Address(matches), NewInt(level), NewLabel()
			While(Is(left, Greater, inRegisters), func() {
				Modify(IntSub, left, 1)
				upper, half, scratch := tapped(taps.Idx(left, 8)), bytes(left), Base("scratch")
				Loop(NewInt(half), 2*ISA.Bytes, func() {
					Store(SelectBits(upper, Read(words.Idx(half, 1), 2), Read(words, 2)), scratch)
					Advance(2*ISA.Bytes, words, scratch)
				})
				SetInt(words.Base, Arg("scratch"))
			})
			for n := inRegisters; n > 0; n-- {
				If(Is(left, Equal, n), func() {
					v := ReadUpTo(words, 4<<n)
					for j := n - 1; j >= 0; j-- {
						low, high := Halves(v, 4<<j)
						v = SelectBits(tapped(taps.Offset(8*j)), high, low)
					}
					StoreLow(v, result, 4)
					Jump(chosen)
				})
			}
			chosen.Here()
			Advance(bytes(level), matches)
			Advance(4, result)
			Modify(IntAdd, level, 1)
		})
	})
}
