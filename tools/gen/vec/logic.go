package vec

import "fmt"

// RotateLeft rotates lanes of 4 bytes.
func RotateLeft(v Value, by int) Value {
	switch ISA {
	case AVX512:
		return Map(func(a *register) *register { return produce("VPROLD <2, <1, >0", a, immediate(by)) }, v)
	case NEON:
		return Do(func(left, a *register) *register {
			return encoded(0x6f004400|uint32(32+by)<<16, fmt.Sprint("sri ^0.4s, <1.4s, #", 32-by), left, a)
		}, ShiftLeft(v, 4, by), v)
	}
	return Do(Or, ShiftLeft(v, 4, by), ShiftRight(v, 4, 32-by))
}

// Logic is (a first b) second c, which is one instruction on AVX-512.
type Logic struct {
	first, second Op
	table         int
}

// The pairs of operations.
var XorXor, AndOr, AndXor = Logic{Xor, Xor, 0x96}, Logic{And, Or, 0xea}, Logic{And, Xor, 0x6a}

// Ternary returns that logic of three values. It is cheapest if a is not needed afterwards.
func Ternary(op Logic, a, b, c Value) (out Value) {
	if ISA != AVX512 {
		return Do(op.second, Do(op.first, a, b), c)
	}
	for i, r := range Copy(a) {
		emit("VPTERNLOGD <3, ?2, <1, ^0", r, b[i%len(b)], c[i%len(c)], immediate(op.table))
		out = append(out, r)
	}
	return out
}
