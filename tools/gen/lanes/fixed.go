package main

import (
	"math"
	"slices"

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

// quantise takes many vectors at a time, since each has a long chain of operations.
func quantise() {
	fixed, batch, perUnit, count := Base("fixed"), Base("batch"), Param("perUnit"), Len("fixed")
	for _, rows := range slices.Compact([]int{max(8/Parts(4), 1), 1}) {
		Loop(count, rows*Lanes, func() {
			Prefetch(rows*floatRow, batch.Offset(ahead))
			Prefetch(rows*fixedRow, fixed.Offset(ahead))
			n := rows * Parts(4)
			units := Do(MulF, Do(MulF, Read(batch, n), Scalar("gain")), Row(perUnit, 4))
			if ISA == NEON {
				units = Do(BelowF, units, Float(math.MaxInt16)) // or NaN would round to 0
			}
			magnitudes := Magnitudes16(units, Constant[int16](math.MaxInt16))
			var signs Value
			for at := 0; at < n; at += 2 {
				v := Read(batch.Offset(at*ISA.Bytes), 2)
				v = Where(NonZeroF(v), v)
				signs = append(signs, Pack32(v[0], v[1]))
			}
			Store(InOrder(Do(TimesSign16, magnitudes, signs)), fixed)
			Advance(rows*fixedRow, fixed)
			Advance(rows*floatRow, batch)
		})
		Modify(IntAdd, count, rows*Lanes)
	}
}

func dequantise() {
	batch, fixed, step := Base("batch"), Base("fixed"), Row(Param("step"), 4)
	Loop(Len("batch"), Lanes, func() {
		Store(Do(MulF, Map(ToFloat, ReadWidened(fixed, Parts(4), Int16, 4)), step), batch)
		Advance(floatRow, batch)
		Advance(fixedRow, fixed)
	})
}
