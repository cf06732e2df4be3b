package wide

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
)

// Mask holds a truth for each lane of a [Value]: in mask registers for
// AVX-512, and in vectors for AVX2.
type Mask []Register

// Predicate is a relation between floats. Only Unordered holds of a NaN.
type Predicate uint8

// The predicates.
const (
	LessOrEqual Predicate = 0x12
	Ordered     Predicate = 0x07
	Unordered   Predicate = 0x03
	Unequal     Predicate = 0x0c
)

// Compare returns where a stands in a relation to b.
func (g Gen) Compare(p Predicate, a, b Value) Mask {
	flags := make(Mask, len(a))
	for i := range flags {
		if flags[i] = YMM(); g.ISA == vec.AVX512 {
			flags[i] = K()
		}
		VCMPPS(U8(p), b[i%len(b)], a[i], flags[i])
	}
	return flags
}

// Where returns v where the flags hold, and 0 elsewhere.
func (g Gen) Where(flags Mask, v Value) Value {
	out := make(Value, len(flags))
	for i, f := range flags {
		if out[i] = g.Reg(); g.ISA == vec.AVX512 {
			VMOVAPS_Z(v[i%len(v)], f, out[i])
		} else {
			VANDPS(v[i%len(v)], f, out[i])
		}
	}
	return out
}

// StoreMask writes the flags of a row as one word.
func (g Gen) StoreMask(flags Mask, to Mem) {
	for i, f := range flags {
		if g.ISA == vec.AVX512 {
			KMOVW(f, to.Offset(2*i))
		} else {
			signs := GP32()
			VMOVMSKPS(f, signs)
			MOVB(signs.As8(), to.Offset(i))
		}
	}
}
