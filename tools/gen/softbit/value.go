package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
)

// A value is a run of float64s in several registers or in memory. Working on
// all of its vectors in turn hides each instruction's latency.
type value []Op

// A machine emits operations on values of so many vectors.
type machine struct {
	vec.ISA
	vectors int
}

func (m machine) length() int { return m.vectors * m.Bytes / 8 }

// at names the value in memory without loading it. It may be the last operand
// of an operation.
func (m machine) at(from Mem) value {
	v := make(value, m.vectors)
	for i := range v {
		v[i] = from.Offset(i * m.Bytes)
	}
	return v
}

func (m machine) load(from Mem) value { return m.apply(VMOVUPD, m.at(from)) }

func (m machine) store(to Mem, v value) { m.assign(m.at(to), VMOVUPD, v) }

// assign emits dst = op(operands...), with the operands in Intel's order.
func (m machine) assign(dst value, op func(...Op), operands ...value) value {
	for i := range dst {
		var ops []Op
		for _, v := range operands {
			ops = append([]Op{v[i]}, ops...)
		}
		op(append(ops, dst[i])...)
	}
	return dst
}

func (m machine) apply(op func(...Op), operands ...value) value {
	dst := make(value, m.vectors)
	for i := range dst {
		dst[i] = m.Reg()
	}
	return m.assign(dst, op, operands...)
}

func (m machine) repeat(op Op) value {
	v := make(value, m.vectors)
	for i := range v {
		v[i] = op
	}
	return v
}

func (m machine) broadcast(from Op) value {
	r := m.Reg()
	VBROADCASTSD(from, r)
	return m.repeat(r)
}

var constants = map[uint64]Mem{}

func (m machine) bits(x uint64) value {
	if _, ok := constants[x]; !ok {
		constants[x] = ConstData(fmt.Sprintf("x%016x", x), U64(x))
	}
	return m.broadcast(constants[x])
}

func (m machine) number(x float64) value { return m.bits(math.Float64bits(x)) }

func (m machine) zeros() value {
	z := m.repeat(m.Reg())
	VXORPD(z[0], z[0], z[0])
	return m.apply(VMOVAPD, z)
}

func (m machine) add(a, b value) value { return m.apply(VADDPD, a, b) }
func (m machine) sub(a, b value) value { return m.apply(VSUBPD, a, b) }
func (m machine) mul(a, b value) value { return m.apply(VMULPD, a, b) }
func (m machine) and(a, b value) value { return m.apply(VANDPD, a, b) }
func (m machine) xor(a, b value) value { return m.apply(VXORPD, a, b) }
func (m machine) abs(a value) value    { return m.and(m.bits(signBit-1), a) }
func (m machine) sign(a value) value   { return m.and(m.bits(signBit), a) }

// horner continues the polynomial sum in x with more coefficients.
func (m machine) horner(sum, x value, coefficients ...float64) value {
	for _, c := range coefficients {
		sum = m.add(m.mul(sum, x), m.number(c))
	}
	return sum
}
