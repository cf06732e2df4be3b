package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

// group is the number of states that are handled alike.
const group, groupBytes = 8, 8 * group

func readGroup(at Mem) Value { return Read(at, groupBytes/ISA.Bytes) }

func advance() {
	state, spare, t, p := Base("state"), Base("spare"), Base("t"), Base("p")
	half := Calc(IntShr, Calc(IntSub, Len("state"), group), 1)
	// The plan starts with a target of 4 bytes for each group of a half.
	sums, end := Address(Base("plan").Idx(Calc(IntShr, half, 1), 1)), Address(Base("plan").Idx(Len("plan"), 4))
	Loop(Arg("steps"), 1, func() {
		parities(state, t, p, Address(sums), end)
		shift(state, spare, t, p, half)
		Swap(state.Base, spare.Base)
		Advance(8, t, p)
	})
}

// parities is parityOfState for each sum in the plan.
func parities(state, t, p, plan, end Mem) {
	mask, at := Base("masks"), NewInt(0)
	more := Is(plan.Base, LessUnsigned, end.Base)
	If(more, func() {
		Repeat(func() Condition {
			last := Address(plan.Idx(LoadInt(plan, Uint32), 8).Offset(4))
			Advance(4, plan)
			sums := [...]Value{Zeros(groupBytes / ISA.Bytes), Zeros(groupBytes / ISA.Bytes)}
			Repeat(func() Condition {
				for side, sum := range sums {
					Update(AddD, sum, readGroup(state.Idx(LoadInt(plan.Offset(4*side), Uint32), 8)))
				}
				Advance(8, plan)
				return Is(plan.Base, LessUnsigned, last.Base)
			})
			swap := Do(And, Do(Xor, sums[0], sums[1]), readGroup(mask.Offset(2*groupBytes)))
			Advance(groupBytes, mask)
			a, b := Do(Xor, sums[0], swap), Do(Xor, sums[1], swap)
			zero := SumParts(add(Do(ZipLow64, a, b), Do(ZipHigh64, a, b)))
			one := Do(ZipHigh64, zero, zero)
			Modify(IntAdd, at, Arg("row"))
			StoreLow(sub(zero, one), t.Idx(at, 8), 8)
			StoreLow(Do(MinD, zero, one), p.Idx(at, 8), 8)
			return more
		})
	})
}

// shift takes the probabilities one step on, from state to spare.
func shift(state, spare, t, p Mem, half Int) {
	mean, doubt := Broadcast(t, 8), Broadcast(p, 8)
	positive := Do(MaxD, mean, number(0))
	gamma0 := add(doubt, positive)
	toggle := Do(Xor, gamma0, add(doubt, sub(positive, mean)))
	masks := Base("masks")
	evenKeep, oddKeep := Do(Xor, gamma0, Do(And, toggle, readGroup(masks))), Do(Xor, gamma0, Do(And, toggle, readGroup(masks.Offset(groupBytes))))
	evenFlip, oddFlip := Do(Xor, evenKeep, toggle), Do(Xor, oddKeep, toggle)

	plan, from, end := Base("plan"), Address(state), Address(state.Idx(half, 8).Idx(half, 8))
	Repeat(func() Condition {
		even, odd := ReadPairs(from, len(evenKeep))
		to := LoadInt(plan, Uint32)
		mix := func(evenGamma, oddGamma Value) {
			for i := range even { // one by one, to fit sixteen registers
				Store(Value{AddD(MulD(even[i], evenGamma[i]), MulD(odd[i], oddGamma[i]))}, spare.Idx(to, 8).Offset(i*ISA.Bytes))
			}
		}
		mix(evenKeep, oddKeep)
		Modify(IntXor, to, half)
		mix(evenFlip, oddFlip)
		Advance(4, plan)
		Advance(2*groupBytes, from)
		return Is(from.Base, LessUnsigned, end.Base)
	})
}
