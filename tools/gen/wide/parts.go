package wide

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
)

// TransposeParts transposes the 4 by 4 floats in each 128 bits of four vectors.
func (g Gen) TransposeParts(v Value) (columns []Value) {
	even, odd := Value{v[0], v[2]}, Value{v[1], v[3]}
	for _, interleave := range []Mnemonic{VUNPCKLPS, VUNPCKHPS} {
		pairs := g.Do(interleave, even, odd)
		columns = append(columns, g.Do(VUNPCKLPD, pairs[:1], pairs[1:]), g.Do(VUNPCKHPD, pairs[:1], pairs[1:]))
	}
	return columns
}

// LoadPart sets 128 bits of v. Part 0 must come first.
func (g Gen) LoadPart(v VecVirtual, part int, from Mem) {
	switch {
	case g.ISA == vec.AVX2 && part == 0:
		VBROADCASTF128(from, v)
	case g.ISA == vec.AVX2:
		VINSERTF128(U8(part), from, v, v)
	case part == 0:
		VBROADCASTF32X4(from, v)
	default:
		VINSERTF32X4(U8(part), from, v, v)
	}
}

// TestAny clears the zero flag if any bit of v is set.
func (g Gen) TestAny(v VecVirtual) {
	if g.ISA == vec.AVX2 {
		VPTEST(v, v)
		return
	}
	flags := K()
	VPTESTMD(v, v, flags)
	KORTESTW(flags, flags)
}

// Scaled loads an integer parameter, times a power of two.
func Scaled(name string, by int) Register {
	r := Load(Param(name), GP64())
	SHLQ(U8(bits.Len(uint(by))-1), r)
	return r
}
