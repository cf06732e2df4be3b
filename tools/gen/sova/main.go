// Command sova generates the kernels of phy/sova, whose Go twins explain the arithmetic.
// Metrics and losses are compared as integers, which is quicker. That keeps their order,
// since at most one value among them is negative.
package main

import (
	"slices"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

const certain, impossible, rowBytes = 1e30, 1e36, 4 * Lanes

func main() {
	Main(func() {
		Kernel("kernels.forward", "func(deltas, alpha, spare, gamma, prior, channel []float32, prefixes, branches []uint32, k, n, states int)", forward)
		Kernel("kernels.backward", "func(posterior, loss, spare, through, deltas []float32, targets, classes, ends []uint32, k, states, bits int, penalty, limit float32)", backward)
		Kernel("kernels.subtract", "func(dst, llrs []float32, dstStride, llrStride, steps int, sign, scale float32)", subtract)
	})
}

func row(at Mem) Value           { return Row(at, 4) }
func get(at Mem, i int) Value    { return Read(at.Offset(i*ISA.Bytes), 1) }
func put(v Value, at Mem, i int) { Store(v, at.Offset(i*ISA.Bytes)) }
func rows(count Int) Int         { return Calc(IntMul, count, rowBytes) }
func end(slice string) Mem       { return Address(Base(slice).Idx(Len(slice), 4)) }
func impossibleRow() Value       { return Copy(slices.Repeat(Float(impossible), Parts(4))) }
func clamp(v, limit Value) Value { return Do(MinF, Do(MaxF, v, Do(SubF, Float(0), limit)), limit) }

// links returns the number of branches into a state, less one.
func links() Int { return Calc(IntSub, Calc(IntShl, NewInt(1), Arg("k")), 1) }

// named returns the row that a table's entry i names.
func named(rows, table Mem, i int) Mem { return rows.Idx(LoadInt(table.Offset(4*i), Uint32), 4) }

// next returns an address and moves it on by a row.
func next(at Mem) Mem {
	Advance(rowBytes, at)
	return at.Offset(-rowBytes)
}

// nextList runs body on each row of a list, and moves the table past it.
func nextList(rows, table Mem, body func(Value)) {
	Loop(LoadInt(table, Uint32), 1, func() {
		Advance(4, table)
		body(row(named(rows, table, 0)))
	})
	Advance(4, table)
}

func forward() {
	deltas, alpha, spare, gamma, prior, channel := Base("deltas"), Base("alpha"), Base("spare"), Base("gamma"), Base("prior"), Base("channel")
	Repeat(func() Condition {
		prefixes, filled := Base("prefixes"), Address(gamma.Offset(2*rowBytes))
		for i, llrs := range []Mem{prior, channel} {
			Loop(Arg([]string{"k", "n"}[i]), 1, func() {
				Prefetch(rowBytes, llrs.Offset(8*rowBytes))
				llr := clamp(row(next(llrs)), Float(certain))
				for _, cost := range []Value{Do(MaxF, Do(SubF, Float(0), llr), Float(0)), Do(MaxF, llr, Float(0))} {
					nextList(gamma, prefixes, func(parent Value) { Store(Do(AddF, parent, cost), next(filled)) })
				}
			})
		}

		branches, to, states, best := Base("branches"), Address(spare), Arg("states"), impossibleRow()
		former := row(alpha.Idx(rows(states), 1))
		merge := func(survivor, metric Value, delta Mem, i int) {
			put(Do(SubF, survivor, metric), delta, i)
			Update(MinF, survivor, metric)
		}
		keep := func(survivor Value, to Mem, i int) {
			Update(SubF, survivor, former[i:i+1])
			put(survivor, to, i)
			Update(Min32, best[i:i+1], survivor)
		}
		butterflies := func() { // two states that are half the trellis apart share their predecessors
			half, from := rows(Calc(IntShr, states, 1)), Address(alpha)
			Loop(NewInt(states), 2, func() {
				upper := Address(branches.Idx(states, 8))
				labels := [...]Mem{named(gamma, branches, 1), named(gamma, branches, 3), named(gamma, upper, 1), named(gamma, upper, 3)}
				for i := range best {
					even, odd := get(from, i), get(from.Offset(rowBytes), i)
					for side, at := range [][2]Mem{{deltas, to}, {deltas.Idx(half, 1), to.Idx(half, 1)}} {
						survivor := Do(AddF, even, get(labels[2*side], i))
						merge(survivor, Do(AddF, odd, get(labels[2*side+1], i)), at[0], i)
						keep(survivor, at[1], i)
					}
				}
				Prefetch(rowBytes, deltas.Offset(32*rowBytes), deltas.Idx(half, 1).Offset(32*rowBytes))
				Advance(16, branches)
				Advance(rowBytes, deltas, to, from, from)
			})
			Advance(half, deltas, to)
		}
		If(Is(Arg("k"), Equal, 1), butterflies, func() {
			Loop(states, 1, func() {
				survivors := Do(AddF, row(named(alpha, branches, 0)), row(named(gamma, branches, 1))).Vectors()
				Loop(links(), 1, func() {
					Advance(8, branches)
					from, label, delta := named(alpha, branches, 0), named(gamma, branches, 1), next(deltas)
					for i, survivor := range survivors {
						merge(survivor, Do(AddF, get(from, i), get(label, i)), delta, i)
					}
				})
				for i, survivor := range survivors {
					keep(survivor, to, i)
				}
				Advance(8, branches)
				Advance(rowBytes, to)
			})
		})
		Store(best, to)
		Swap(alpha.Base, spare.Base)
		return Is(prior.Base, Unequal, end("prior").Base)
	})
}

func backward() {
	posterior, loss, spare, deltas := end("posterior"), Base("loss"), Base("spare"), end("deltas")
	Repeat(func() Condition {
		Modify(IntSub, posterior.Base, rows(Arg("bits")))
		Modify(IntSub, deltas.Base, rows(Calc(IntMul, links(), Arg("states"))))
		If(Is(Len("ends"), Greater, 0), func() { butterflyStep(posterior, loss, Address(spare), deltas) },
			func() { anyStep(Address(posterior), Address(loss), Address(spare), Address(deltas)) })
		Swap(loss.Base, spare.Base)
		return Is(deltas.Base, Unequal, Arg("deltas"))
	})
}

// unmerge returns the losses of the two paths whose metrics differed by delta.
func unmerge(delta, survivor, loser Value) (first, second Value) {
	second = Select(Signs(delta, 4), Do(SubF, loser, delta), survivor)
	return Select(Compare(Greater32, delta, Float(0)), Do(AddF, loser, delta), survivor), second
}

func reliability(zero, one Value) Value {
	return clamp(Do(SubF, Do(Max32, one, Float(0)), Do(Max32, zero, Float(0))), Scalar("limit"))
}

func anyStep(posterior, loss, spare, deltas Mem) {
	through, targets, classes, links := Base("through"), Base("targets"), Base("classes"), links()
	Loop(Arg("states"), 1, func() {
		survivor := row(next(loss))
		loser, link := Do(AddF, survivor, Scalar("penalty")), NewInt(links)
		Loop(link, 1, func() {
			from, to := deltas.Idx(rows(link), 1), named(through, targets.Idx(link, 4), 1)
			for i, survivor := range survivor.Vectors() {
				first, second := unmerge(get(from, i), survivor, loser[i:i+1])
				put(second, to, i)
				Set(survivor, first)
				Update(Max32, loser[i:i+1], first)
			}
		})
		Store(survivor, named(through, targets, 0))
		Advance(rows(links), deltas)
		SetInt(targets.Base, Address(targets.Idx(links, 4).Offset(4)).Base)
	})
	least := func() Value {
		least := impossibleRow()
		nextList(through, classes, func(loss Value) { Update(Min32, least, loss) })
		return least
	}
	Loop(Arg("states"), 1, func() { Store(least(), next(spare)) })
	Loop(Arg("bits"), 1, func() { Store(reliability(least(), least()), next(posterior)) })
}

// butterflyStep keeps the branches' losses in registers. It prefetches, since the processor
// cannot guess an order that goes up within a step and down from one step to the next.
func butterflyStep(posterior, loss, spare, deltas Mem) {
	ends, soon, zero, one := Base("ends"), Address(deltas.Offset(-32*rowBytes)), impossibleRow(), impossibleRow()
	Loop(Arg("states"), 2, func() {
		a, b := LoadInt(ends, Uint32), LoadInt(ends.Offset(4), Uint32)
		for i := range zero {
			into := func(state Int) (fromEven, fromOdd Value) {
				survivor := get(loss.Idx(state, 4), i)
				return unmerge(get(deltas.Idx(state, 4), i), survivor, Do(AddF, survivor, Scalar("penalty")))
			}
			even0, odd1 := into(a)
			even1, odd0 := into(b)
			put(Do(Min32, even0, even1), spare, i)
			put(Do(Min32, odd0, odd1), spare.Offset(rowBytes), i)
			Update(Min32, zero[i:i+1], Do(Min32, even0, odd0))
			Update(Min32, one[i:i+1], Do(Min32, even1, odd1))
		}
		Prefetch(2*rowBytes, soon)
		Advance(2*rowBytes, spare, soon)
		Advance(8, ends)
	})
	If(Is(Arg("bits"), Greater, 0), func() { Store(reliability(zero, one), posterior) })
}

func subtract() {
	dst, llrs := Base("dst"), Base("llrs")
	Loop(Arg("steps"), 1, func() {
		Store(Do(MulF, Do(SubF, row(dst), Do(MulF, clamp(row(llrs), Float(certain)), Scalar("sign"))), Scalar("scale")), dst)
		Advance(rows(Arg("dstStride")), dst)
		Advance(rows(Arg("llrStride")), llrs)
	})
}
