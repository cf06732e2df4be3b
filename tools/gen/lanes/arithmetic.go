package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// An element is a type of value, with the suffix of its kernels' names.
type element struct {
	typ, suffix string
	bytes       int
}

var int16s, float32s = element{"int16", "Fixed", 2}, element{"float32", "", 4}

// rowwise emits a kernel that makes each row of dst from those of a and b. prepare
// emits what comes before the loop, and returns the operation.
func (g gen) rowwise(name string, e element, moreParams string, prepare func() func(a, b wide.Value) wide.Value) {
	g.Func(name+e.suffix, fmt.Sprintf("func(dst, a, b []%s%s)", e.typ, moreParams))
	dst, a, b, op := wide.Base("dst"), wide.Base("a"), wide.Base("b"), prepare()
	rowBytes := e.bytes * wide.Lanes
	wide.Loop(wide.Len("dst"), wide.Lanes, func() {
		g.Store(op(g.Read(a, rowBytes/g.Bytes), g.Read(b, rowBytes/g.Bytes)), dst)
		wide.Advance(rowBytes, dst, a, b)
	})
	vec.End()
}

// binary is rowwise for an operation that needs at most a constant of 32 bits.
func (g gen) binary(name string, e element, constant uint32, op func(a, b, constant wide.Value) wide.Value) {
	g.rowwise(name, e, "", func() func(a, b wide.Value) wide.Value {
		var c wide.Value
		if constant != 0 {
			c = g.Bits(constant)
		}
		return func(a, b wide.Value) wide.Value { return op(a, b, c) }
	})
}

func (g gen) instruction(name string, e element, op wide.Mnemonic) {
	g.binary(name, e, 0, func(a, b, _ wide.Value) wide.Value { return g.Do(op, a, b) })
}

func twice(x int16) uint32 { return uint32(uint16(x)) * 0x10001 }

// negateWhere negates the int16 values of v where those of sign are negative.
func (g gen) negateWhere(v, sign wide.Value) wide.Value {
	ones := g.Shift(VPSRAW, sign, 15)
	return g.Do(VPSUBW, g.Do(wide.Xor, v, ones), ones)
}

func (g gen) fixedArithmetic() {
	g.binary("add", int16s, twice(-math.MaxInt16), func(a, b, floor wide.Value) wide.Value {
		return g.Do(VPMAXSW, g.Do(VPADDSW, a, b), floor)
	})
	g.binary("sub", int16s, twice(-math.MaxInt16), func(a, b, floor wide.Value) wide.Value {
		return g.Do(VPMAXSW, g.Do(VPSUBSW, a, b), floor)
	})
	g.instruction("lesser", int16s, VPMINSW)
	g.instruction("greater", int16s, VPMAXSW)
	g.binary("mulSign", int16s, twice(-math.MaxInt16), func(a, b, floor wide.Value) wide.Value {
		return g.negateWhere(g.Do(VPMAXSW, a, floor), b)
	})
	g.binary("minSum", int16s, twice(math.MaxInt16), func(a, b, ceiling wide.Value) wide.Value {
		least := g.Do(VPMINUW, g.Map(VPABSW, a), g.Map(VPABSW, b))
		return g.negateWhere(g.Do(VPMINUW, least, ceiling), g.Do(wide.Xor, a, b))
	})
	g.choose(int16s)
}

func (g gen) floatArithmetic() {
	g.instruction("add", float32s, VADDPS)
	g.instruction("sub", float32s, VSUBPS)
	g.instruction("lesser", float32s, VMINPS)
	g.instruction("greater", float32s, VMAXPS)
	g.binary("mulSign", float32s, signBit, func(a, b, sign wide.Value) wide.Value {
		return g.Do(wide.Xor, a, g.Do(wide.And, b, sign))
	})
	g.binary("minSum", float32s, signBit, func(a, b, sign wide.Value) (row wide.Value) {
		for i := range a { // a vector at a time, as AVX2 has too few registers for a row
			x, y := a[i:i+1], b[i:i+1]
			least := g.Do(VPMINUD, g.Do(VANDNPS, sign, x), g.Do(VANDNPS, sign, y))
			row = append(row, g.Do(wide.Or, least, g.Do(wide.And, g.Do(wide.Xor, x, y), sign))...)
		}
		return row
	})
	g.choose(float32s)
}

func (g gen) choose(e element) {
	g.rowwise("choose", e, ", bits []uint32", func() func(a, b wide.Value) wide.Value {
		bits := wide.Base("bits")
		return func(a, b wide.Value) wide.Value {
			for i := range a {
				g.blend(e, a[i:i+1], b[i:i+1], bits.Offset(i*g.Bytes/e.bytes/8))
			}
			wide.Advance(4, bits)
			return a
		}
	})
}

var laneBits = map[element]Mem{}

// blend sets a vector a to b in the lanes whose bits, which start at an address, are 1.
func (g gen) blend(e element, a, b wide.Value, bits Mem) {
	if g.ISA == vec.AVX512 {
		load, move, flags := KMOVW, VMOVAPS, K()
		if e == int16s {
			load, move = KMOVD, VMOVDQU16
		}
		load(bits, flags)
		move(b[0], flags, a[0])
		return
	}
	if _, ok := laneBits[e]; !ok {
		laneBits[e] = GLOBL("laneBits"+e.suffix, RODATA|NOPTR)
		for l := range g.Bytes / e.bytes {
			DATA(l*e.bytes, map[element]Constant{int16s: U16(1 << l), float32s: U32(1 << l)}[e])
		}
	}
	broadcast, equal := VPBROADCASTB, VPCMPEQD
	if e == int16s {
		broadcast, equal = VPBROADCASTW, VPCMPEQW
	}
	own, all := g.Read(laneBits[e], 1), g.Reg()
	broadcast(bits, all)
	VPBLENDVB(g.Do(equal, g.Do(wide.And, wide.Value{all}, own), own)[0], b[0], a[0], a[0])
}

func (g gen) scaleFixed() {
	g.Func("scaleFixed", "func(dst, src []int16, factor int16)")
	dst, src, ceiling, factor := wide.Base("dst"), wide.Base("src"), g.Bits(twice(math.MaxInt16)), g.Reg()
	VPBROADCASTW(wide.Operand(Param("factor")), factor)
	wide.Loop(wide.Len("dst"), wide.Lanes, func() {
		v := g.Read(src, g.Parts()/2)
		g.Store(g.negateWhere(g.Do(VPMULHRSW, g.Do(VPMINUW, g.Map(VPABSW, v), ceiling), wide.Value{factor}), v), dst)
		wide.Advance(wide.RowBytes/2, dst, src)
	})
	vec.End()
}
