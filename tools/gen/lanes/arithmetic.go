package main

import (
	"fmt"
	"math"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

// rowwise describes a kernel that makes each row of dst from those of a and b.
func (e element) rowwise(name string, op func(a, b Value) Value) {
	Kernel(e.arithmetic+"."+name, fmt.Sprintf("func(dst, a, b []%s)", e.typ), func() { e.eachRow(op) })
}

func (e element) eachRow(op func(a, b Value) Value) {
	dst, a, b := Base("dst"), Base("a"), Base("b")
	Loop(Len("dst"), Lanes, func() {
		Store(op(Row(a, e.size), Row(b, e.size)), dst)
		Advance(e.size*Lanes, dst, a, b)
	})
}

func (e element) instruction(name string, op Op) {
	e.rowwise(name, func(a, b Value) Value { return Do(op, a, b) })
}

func (e element) choose() {
	Kernel(e.arithmetic+".choose", fmt.Sprintf("func(dst, a, b []%s, bits []uint32)", e.typ), func() {
		bits := Base("bits")
		e.eachRow(func(a, b Value) Value {
			defer Advance(4, bits)
			return Select(ReadMask(bits, e.size), b, a)
		})
	})
}

// negateWhere negates the int16 values of v where those of sign are negative.
func negateWhere(v, sign Value) Value {
	ones := ShiftSigned(sign, 2, 15)
	return Do(Sub16, Do(Xor, v, ones), ones)
}

// symmetric leaves out -32768, and bounded leaves out its magnitude.
func symmetric(v Value) Value { return Do(Max16, v, Constant[int16](-math.MaxInt16)) }
func bounded(v Value) Value   { return Do(MinU16, v, Constant[int16](math.MaxInt16)) }

func fixedArithmetic() {
	int16s.rowwise("add", func(a, b Value) Value { return symmetric(Do(AddSat16, a, b)) })
	int16s.rowwise("sub", func(a, b Value) Value { return symmetric(Do(SubSat16, a, b)) })
	int16s.instruction("min", Min16)
	int16s.instruction("max", Max16)
	int16s.rowwise("mulSign", func(a, b Value) Value { return negateWhere(symmetric(a), b) })
	int16s.rowwise("minSum", func(a, b Value) Value {
		return negateWhere(bounded(Do(MinU16, Map(Abs16, a), Map(Abs16, b))), Do(Xor, a, b))
	})
	int16s.choose()
}

func floatArithmetic() {
	float32s.instruction("add", AddF)
	float32s.instruction("sub", SubF)
	float32s.instruction("min", BelowF)
	float32s.instruction("max", AboveF)
	float32s.rowwise("mulSign", func(a, b Value) Value { return Do(Xor, a, Do(And, b, Bits(signBit))) })
	float32s.rowwise("minSum", func(a, b Value) Value {
		sign := Bits(signBit)
		return Do(Or, Do(And, Do(Xor, a, b), sign), Do(MinU32, Do(AndNot, a, sign), Do(AndNot, b, sign)))
	})
	float32s.choose()
}

func scaleFixed() {
	dst, src := Base("dst"), Base("src")
	Loop(Len("dst"), Lanes, func() {
		v := Row(src, 2)
		Store(negateWhere(Do(MulRound16, bounded(Map(Abs16, v)), Scalar("factor")), v), dst)
		Advance(fixedRow, dst, src)
	})
}
