// Package vec holds what the kernel generators share: the instruction sets
// that each kernel is written for, and the few idioms in which they differ.
package vec

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// ISA is a vector instruction set.
type ISA struct {
	Name  string // the suffix of its functions
	Bytes int    // in a vector
}

// The instruction sets of internal/isa.
var (
	AVX2   = ISA{"AVX2", 32}
	AVX512 = ISA{"AVX512", 64}
)

// Write makes a file that holds what emit generates for each instruction set.
func Write(emit func(ISA)) {
	ConstraintExpr("!purego")
	emit(AVX2)
	emit(AVX512)
	Generate()
}

// Reg returns a new vector register.
func (isa ISA) Reg() VecVirtual {
	if isa == AVX512 {
		return ZMM()
	}
	return YMM()
}

// Load returns a new register that holds the vector at from.
func (isa ISA) Load(from Mem) VecVirtual {
	v := isa.Reg()
	VMOVUPS(from, v)
	return v
}

// Splat32 returns a new register with x in every 32-bit lane.
func (isa ISA) Splat32(x uint32) VecVirtual {
	scalar, low, v := GP32(), XMM(), isa.Reg()
	MOVL(U32(x), scalar)
	VMOVD(scalar, low)
	VPBROADCASTD(low, v)
	return v
}

// Splat16 returns a new register with x in every 16-bit lane.
func (isa ISA) Splat16(x int16) VecVirtual { return isa.Splat32(uint32(uint16(x)) * 0x10001) }

// SplatFloat returns a new register with x in every 32-bit lane.
func (isa ISA) SplatFloat(x float32) VecVirtual { return isa.Splat32(math.Float32bits(x)) }

// End returns from a function, clearing the upper halves that would slow down
// the SSE code of the Go compiler.
func End() {
	VZEROUPPER()
	RET()
}
