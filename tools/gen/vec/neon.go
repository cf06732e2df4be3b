package vec

import (
	"cmp"
	"fmt"
	"math/bits"
	"strings"
)

// neonIntegers is R0 to R26, less the platform's R18.
const neonIntegers = 26

// The view f is a vector's name in a load or a store.
func neonName(r *register, view string) string {
	if r.class == integers {
		return fmt.Sprint("R", r.number+r.number/18)
	}
	return fmt.Sprint(strings.ToUpper(cmp.Or(view, "v")), r.number)
}

// Go's assembler lacks most of NEON, so an instruction is given by its word,
// and by its text in Arm's syntax for a comment. Its operands are Rd, Rn and Rm.
func encoded(word uint32, template string, operands ...*register) *register {
	in := make([]operand, len(operands))
	for i, r := range operands {
		in[i] = r
	}
	emit(template, in...).word = word
	return operands[0]
}

func (in *instruction) encode() uint32 {
	word := in.word
	for i, o := range in.operands {
		word |= uint32(o.(*register).number) << [...]int{0, 5, 16}[i]
	}
	return word
}

func log2(n int) int { return bits.Len(uint(n)) - 1 }

// arrangement names a whole vector of lanes of so many bytes.
func arrangement(size int) string { return [...]string{".16b", ".8h", ".4s", ".2d"}[log2(size)] }

// sized sets the field that gives the size of an integer instruction's lanes.
func sized(word uint32, size int) uint32 { return word | uint32(log2(size))<<22 }

// alike emits an instruction whose operands all have lanes of one size.
func alike(name string, word uint32, size int, from ...*register) *register {
	template := name + " >0" + arrangement(size)
	for i := range from {
		template += fmt.Sprint(", <", i+1, arrangement(size))
	}
	return encoded(word, template, append([]*register{newVector()}, from...)...)
}

// reachable returns an address as one register and a displacement, which is
// all that a NEON load takes. The rows at one base and index share their sum.
func reachable(at Mem) Mem {
	if ISA == NEON && strings.HasSuffix(at.symbol, "(SB)") {
		r := newInt()
		emit("MOVD $<1, >0", r, at)
		return Mem{Base: r}
	}
	if ISA != NEON || at.Index.register == nil {
		return at
	}
	key := at.Offset(-at.Disp)
	if _, ok := fn.addresses[key]; !ok {
		sum := newInt()
		emit("ADD <2<3, <1, >0", sum, at.Base, at.Index, literal(fmt.Sprint("<<", log2(at.Scale))))
		fn.addresses[key] = sum
	}
	return Mem{Base: fn.addresses[key], Disp: at.Disp}
}

// bare returns an address as one register.
func bare(at Mem) Mem {
	if at = reachable(at); at.Disp != 0 || at.symbol != "" {
		return Address(at)
	}
	return at
}

// pairs reports whether one instruction can move the two vectors at an address.
func pairs(at Mem) bool {
	return ISA == NEON && at.symbol == "" && at.Disp%16 == 0 && at.Disp >= -1024 && at.Disp < 1024
}

// goArrangement is arrangement for an instruction that Go's assembler has.
func goArrangement(size int) string { return [...]string{".B16", ".H8", ".S4", ".D2"}[log2(size)] }
