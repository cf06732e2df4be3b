package vec

import (
	"fmt"
	"slices"
)

// Op is an operation on the lanes of two vectors. A number in its name is the
// bits of an integer lane; F is float32, and D float64.
type Op func(a, b *register) *register

// Unary is an operation on the lanes of one vector.
type Unary func(a *register) *register

// ordered returns the operation that is one instruction everywhere.
func ordered(x86, neon string, word uint32, size int) Op {
	return func(a, b *register) *register {
		if ISA == NEON {
			return alike(neon, word, size, a, b)
		}
		return produce(x86+" ?2, <1, >0", a, b)
	}
}

func commutative(x86, neon string, word uint32, size int) Op {
	return func(a, b *register) *register {
		r := ordered(x86, neon, word, size)(a, b)
		fn.code[len(fn.code)-1].commutes = true
		return r
	}
}

// bySize returns an integer operation on lanes of 16, 32 and 64 bits.
func bySize(kind func(x86, neon string, word uint32, size int) Op, x86, neon string, word uint32) (_, _, _ Op) {
	of := func(size int) Op { return kind(x86+x86Size(size), neon, sized(word, size), size) }
	return of(2), of(4), of(8)
}

// floats returns an operation on float32 and on float64.
func floats(kind func(x86, neon string, word uint32, size int) Op, x86, neon string, word uint32) (_, _ Op) {
	return kind(x86+"PS", neon, word, 4), kind(x86+"PD", neon, word|1<<22, 8)
}

// The operations on integers. Sat saturates, and U takes lanes as unsigned.
var (
	Add16, Add32, Add64 = bySize(commutative, "VPADD", "add", 0x4e208400)
	Sub16, Sub32, Sub64 = bySize(ordered, "VPSUB", "sub", 0x6e208400)
	AddSat16, _, _      = bySize(commutative, "VPADDS", "sqadd", 0x4e200c00)
	SubSat16, _, _      = bySize(ordered, "VPSUBS", "sqsub", 0x4e202c00)
	SubSatU16, _, _     = bySize(ordered, "VPSUBUS", "uqsub", 0x6e202c00)
	Max16, Max32, _     = bySize(commutative, "VPMAXS", "smax", 0x4e206400)
	Min16, Min32, _     = bySize(commutative, "VPMINS", "smin", 0x4e206c00)
	MaxU16, _, _        = bySize(commutative, "VPMAXU", "umax", 0x6e206400)
	MinU16, MinU32, _   = bySize(commutative, "VPMINU", "umin", 0x6e206c00)
	Mul16, Mul32, _     = bySize(commutative, "VPMULL", "mul", 0x4e209c00)
	// MulRound16 is (a·b + 2^14) >> 15. Its operands may not both be -32768.
	MulRound16 = commutative("VPMULHRSW", "sqrdmulh", 0x6e60b400, 2)

	And = commutative("VANDPS", "and", 0x4e201c00, 1)
	Or  = commutative("VORPS", "orr", 0x4ea01c00, 1)
	Xor = commutative("VXORPS", "eor", 0x6e201c00, 1)
)

// AndNot is a &^ b.
var AndNot Op = func(a, b *register) *register {
	if ISA == NEON {
		return alike("bic", 0x4e601c00, 1, a, b)
	}
	return produce("VANDNPS ?2, <1, >0", b, a)
}

// The operations on floats. The processors' Max and Min differ on NaN, and on
// which of 0 and -0 they give. Above is a > b ? a : b everywhere, and Below
// is a < b ? a : b, which takes NEON two instructions.
var (
	AddF, AddD     = floats(commutative, "VADD", "fadd", 0x4e20d400)
	SubF, SubD     = floats(ordered, "VSUB", "fsub", 0x4ea0d400)
	MulF, MulD     = floats(commutative, "VMUL", "fmul", 0x6e20dc00)
	DivF, DivD     = floats(ordered, "VDIV", "fdiv", 0x6e20fc00)
	MaxF, MaxD     = floats(ordered, "VMAX", "fmax", 0x4e20f400)
	MinF, MinD     = floats(ordered, "VMIN", "fmin", 0x4ea0f400)
	AboveF         = keepIf(GreaterF, MaxF, false)
	BelowF, BelowD = keepIf(GreaterF, MinF, true), keepIf(GreaterD, MinD, true)
)

func keepIf(greater Predicate, x86 Op, reversed bool) Op {
	return func(a, b *register) *register {
		if ISA != NEON {
			return x86(a, b)
		}
		high, low := Value{a}, Value{b}
		if reversed {
			high, low = low, high
		}
		return Select(Compare(greater, high, low), Value{a}, Value{b})[0]
	}
}

func unary(x86, neon string, word uint32, size int) Unary {
	return func(a *register) *register {
		if ISA == NEON {
			return alike(neon, word, size, a)
		}
		return produce(x86+" ?1, >0", a)
	}
}

// The operations on one vector. Abs leaves the least integer as it is. The
// conversions are between int32 and float32, and a float must be in range.
var (
	Abs16       = unary("VPABSW", "abs", 0x4e60b800, 2)
	SqrtF       = unary("VSQRTPS", "fsqrt", 0x6ea1f800, 4)
	ToFloat     = unary("VCVTDQ2PS", "scvtf", 0x4e21d800, 4)
	RoundToEven = unary("VCVTPS2DQ", "fcvtns", 0x4e21a800, 4)
	Truncate    = unary("VCVTTPS2DQ", "fcvtzs", 0x4ea1b800, 4)
)

func shift(v Value, x86, neon string, word uint32, size, by, field int) Value {
	if by == 0 {
		return Copy(v)
	}
	return Map(func(a *register) *register {
		if ISA != NEON {
			return produce(x86+x86Size(size)+" <2, <1, >0", a, immediate(by))
		}
		return encoded(word|uint32(field)<<16, fmt.Sprintf("%s >0%s, <1%[2]s, #%d", neon, arrangement(size), by), newVector(), a)
	}, v)
}

// ShiftLeft shifts lanes of 2, 4 or 8 bytes.
func ShiftLeft(v Value, size, by int) Value {
	return shift(v, "VPSLL", "shl", 0x4f005400, size, by, 8*size+by)
}

// ShiftRight shifts zeros in.
func ShiftRight(v Value, size, by int) Value {
	return shift(v, "VPSRL", "ushr", 0x6f000400, size, by, 16*size-by)
}

// ShiftSigned shifts lanes of 2 or 4 bytes right, and the sign in.
func ShiftSigned(v Value, size, by int) Value {
	return shift(v, "VPSRA", "sshr", 0x4f000400, size, by, 16*size-by)
}

// Do returns a op b, and that op each further value.
func Do(op Op, a Value, others ...Value) Value {
	for _, b := range others {
		out := make(Value, max(len(a), len(b)))
		for i := range out {
			out[i] = op(a[i%len(a)], b[i%len(b)])
		}
		a = out
	}
	return a
}

// OpOf makes an operation of a function of two vectors.
func OpOf(f func(a, b Value) Value) Op {
	return func(a, b *register) *register { return f(Value{a}, Value{b})[0] }
}

// Map returns op of a.
func Map(op Unary, a Value) Value {
	out := make(Value, len(a))
	for i := range out {
		out[i] = op(a[i])
	}
	return out
}

// Tree returns op of all the values, taken in pairs to shorten the chain.
func Tree(op Op, values ...Value) Value {
	if len(values) == 1 {
		return values[0]
	}
	return Do(op, Tree(op, values[:len(values)/2]...), Tree(op, values[len(values)/2:]...))
}

// Vectors returns each vector as a value of its own.
func (v Value) Vectors() []Value { return slices.Collect(slices.Chunk(v, 1)) }

// Copy returns v in registers of its own.
func Copy(v Value) Value { return Map(clone, v) }

// Set is to = from, for values that last from one pass of a loop to the next.
// The two may share registers, in any order.
func Set(to, from Value) {
	from = slices.Clone(from)
	for i, r := range from {
		if j := slices.Index(to, r); j >= 0 && j != i {
			from[i] = clone(r)
		}
	}
	for i, r := range to {
		move(r, from[i%len(from)])
	}
}

// Update is a = a op b.
func Update(op Op, a, b Value) {
	for i, r := range a {
		move(r, op(r, b[i%len(b)]))
	}
}
