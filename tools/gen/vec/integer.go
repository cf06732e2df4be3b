package vec

import "fmt"

// Int is a 64-bit integer or an address, in a register.
type Int struct{ *register }

func newInt() Int { return Int{&register{class: integers}} }

// Number is an [Int] or a constant.
type Number interface{ Int | int }

// operandOf makes an immediate of a constant, if it lies within ±limit.
func operandOf[N Number](n N, limit int) operand {
	constant, ok := any(n).(int)
	switch {
	case !ok:
		return any(n).(Int)
	case max(constant, -constant) <= limit:
		return immediate(constant)
	}
	return NewInt(constant)
}

const maxImmediate = 1<<31 - 1

// NewInt returns a number in a register of its own.
func NewInt[N Number](n N) Int {
	r := newInt()
	SetInt(r, n)
	return r
}

// SetInt is r = n.
func SetInt[N Number](r Int, n N) {
	if constant, ok := any(n).(int); ok {
		emit(either("MOVQ <1, >0", "MOVD <1, >0"), r, immediate(constant))
	} else {
		move(r.register, any(n).(Int).register)
	}
}

// IntOp is an operation on integers.
type IntOp struct{ x86, arm string }

// The operations. IntShr shifts zeros in, and IntSar the sign.
var (
	IntAdd, IntSub, IntMul = IntOp{"ADDQ", "ADD"}, IntOp{"SUBQ", "SUB"}, IntOp{"IMULQ", "MUL"}
	IntAnd, IntXor         = IntOp{"ANDQ", "AND"}, IntOp{"XORQ", "EOR"}
	IntShl, IntShr, IntSar = IntOp{"SHLQ", "LSL"}, IntOp{"SHRQ", "LSR"}, IntOp{"SARQ", "ASR"}
)

// Calc returns a op b.
func Calc[N Number](op IntOp, a Int, b N) Int { return calculate(op, newInt(), a, b) }

// Modify is a = a op b.
func Modify[N Number](op IntOp, a Int, b N) { calculate(op, a, a, b) }

func calculate[N Number](op IntOp, r, a Int, b N) Int {
	if n, ok := any(b).(int); ok && op == IntMul && n > 0 && n&(n-1) == 0 {
		return calculate(IntShl, r, a, log2(n))
	}
	second := operandOf(b, maxImmediate)
	_, variable := second.(Int)
	switch {
	case ISA == NEON && op == IntMul:
		emit("MUL <2, <1, >0", r, a, operandOf(b, -1))
	case ISA == NEON:
		emit(op.arm+" <2, <1, >0", r, a, second)
	case variable && (op == IntShl || op == IntShr || op == IntSar):
		emit(op.x86[:3]+"XQ <2, ?1, >0", r, a, second)
	default:
		if r != a {
			SetInt(r, a)
		}
		emit(op.x86+" ?1, ^0", r, second)
	}
	return r
}

// TrailingZeros returns the position of the lowest 1 in a, which must have one.
func TrailingZeros(a Int) Int {
	r := newInt()
	if emit(either("TZCNTQ <1, >0", "RBIT <1, >0"), r, a); ISA == NEON {
		emit("CLZ ^0, ^0", r)
	}
	return r
}

// IntType is how an integer lies in memory.
type IntType struct {
	bytes  int
	signed bool
}

// The types.
var (
	Int16, Int32, Int64   = IntType{2, true}, IntType{4, true}, IntType{8, true}
	Uint8, Uint16, Uint32 = IntType{1, false}, IntType{2, false}, IntType{4, false}
)

func (t IntType) mover() string { return "MOV" + either("BWLQ", "BHWD")[log2(t.bytes):][:1] }

// LoadInt reads an integer.
func LoadInt(from Mem, t IntType) Int {
	r, extend := newInt(), either("QZX", "U")
	if t.bytes == 8 {
		extend = ""
	} else if t.signed {
		extend = either("QSX", "")
	}
	emit(fmt.Sprint(t.mover(), extend, " <1, >0"), r, reachable(from))
	return r
}

// StoreInt writes the lowest bytes of an integer.
func StoreInt(r Int, to Mem, t IntType) { emit(t.mover()+" <1, >0", reachable(to), r) }

// Swap exchanges two integers, such as the addresses of two buffers that take turns.
func Swap(a, b Int) {
	former := NewInt(a)
	SetInt(a, b)
	SetInt(b, former)
}
