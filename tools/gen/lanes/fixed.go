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
	fixed, batch, perUnit := Base("fixed"), Base("batch"), Row(Param("perUnit"), 4)
	Loop(Len("fixed"), Lanes, func() {
		Prefetch(floatRow, batch.Offset(ahead))
		Prefetch(fixedRow, fixed.Offset(ahead))
		for at := 0; at < floatRow; at += 2 * ISA.Bytes {
			v := Read(batch.Offset(at), 2)
			units := Do(MulF, v, Scalar("gain"), perUnit[at/ISA.Bytes:][:2])
			if ISA == NEON {
				units = Do(BelowF, units, Float(math.MaxInt16)) // or NaN would round to 0
			}
			Store(InOrder(Shorten(units, Where(NonZeroF(v), v), Constant[int16](math.MaxInt16))), fixed.Offset(at/2))
		}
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
