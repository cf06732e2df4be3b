package main

import (
	"math"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

const signBit, infinity = 1 << 31, 0x7f800000

// below counts the magnitudes under limit in every stride-th row of batch.
func below(limit Value) Value {
	batch, size, stride, counts := Base("batch"), Len("batch"), Calc(IntMul, Arg("stride"), Lanes), Zeros(Parts(4))
	If(Is(size, Greater, 0), func() {
		Repeat(func() Condition {
			Update(Add32, counts, ShiftRight(Do(Sub32, Do(And, Row(batch, 4), Bits(signBit-1)), limit), 4, 31))
			SetInt(batch.Base, Address(batch.Idx(stride, 4)).Base)
			Modify(IntSub, size, stride)
			return Is(size, Greater, 0)
		})
	})
	return counts
}

func countBelow() { Store(below(Scalar("limit")), Param("counts")) }

func nth() {
	rank, found, bit := Param("rank"), Zeros(Parts(4)), Bits(signBit>>1)
	Loop(NewInt(31), 1, func() {
		Update(Or, found, bit)
		count := below(found)
		Update(Xor, found, Where(Compare(Greater32, count, Row(rank, 4)), bit))
		Set(bit, ShiftRight(bit, 4, 1))
	})
	Store(found, Param("found"))
}

func quantise() {
	fixed, batch, perUnit := Base("fixed"), Base("batch"), Param("perUnit")
	Loop(Len("fixed"), Lanes, func() {
		Prefetch(floatRow, batch.Offset(ahead))
		Prefetch(fixedRow, fixed.Offset(ahead))
		v := Row(batch, 4)
		magnitude := Do(And, v, Bits(signBit-1))
		units := Do(MulF, Do(MulF, magnitude, Scalar("gain")), Row(perUnit, 4))
		units = Do(MaxF, Do(BelowF, units, Float(math.MaxInt16)), Float(1))
		units = Where(Compare(GreaterF, magnitude, Bits(0)), Do(Or, units, Do(Xor, v, magnitude)))
		Store(Narrow(Map(RoundToEven, units), 4), fixed)
		Advance(fixedRow, fixed)
		Advance(floatRow, batch)
	})
}

func dequantise() {
	batch, fixed, step := Base("batch"), Base("fixed"), Row(Param("step"), 4)
	Loop(Len("batch"), Lanes, func() {
		Store(Do(MulF, Map(ToFloat, ReadWidened(fixed, Parts(4), Int16, 4)), step), batch)
		Advance(floatRow, batch)
		Advance(fixedRow, fixed)
	})
}
