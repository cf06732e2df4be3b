package vec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A function in assembly may change them all. BP is saved with its frame.
var x86Integers = strings.Fields("AX CX DX BX SI DI R8 R9 R10 R11 R12 R13 R14 R15 BP")

// The views x and y are the lowest 128 and 256 bits of a vector.
func x86Name(r *register, view string) string {
	switch {
	case r.class == integers:
		return x86Integers[r.number]
	case r.class == masks:
		return fmt.Sprint("K", r.number+1)
	case ISA == AVX512:
		return fmt.Sprint(strings.ToUpper(cmp.Or(view, "z")), r.number)
	}
	return fmt.Sprint(strings.ToUpper(cmp.Or(view, "y")), r.number)
}

// canFold reports whether an instruction could read a register's value from memory instead.
func (in *instruction) canFold(r *register) bool {
	i := slices.Index(in.operands, operand(r))
	return ISA != NEON && i >= 0 && !slices.Contains(in.operands[i+1:], operand(r)) && !in.touches("<>^?") &&
		(in.roles[i] == '?' || in.commutes && i == 1)
}

func (in *instruction) fold(r *register, at Mem) {
	i := slices.Index(in.operands, operand(r))
	if in.roles[i] != '?' {
		in.operands[1], i = in.operands[2], 2
	}
	in.operands[i] = at
}

// foldLoads makes a load that has one user into that one's operand, unless
// the address or the memory could change in between.
func (f *function) foldLoads() {
	mentions := map[*register]int{}
	for _, in := range f.code {
		for _, r := range append(in.reads(), in.writes()...) {
			mentions[r]++
		}
	}
	folded := map[*instruction]bool{}
	for i, load := range f.code {
		if !load.loads || mentions[load.writes()[0]] != 2 {
			continue
		}
		r, address := load.writes()[0], load.reads()
		for _, in := range f.code[i+1:] {
			if in.canFold(r) {
				in.fold(r, load.operands[1].(Mem))
				folded[load] = true
			}
			if folded[load] || slices.Contains(in.reads(), r) || in.label != "" || in.target != "" || in.touches(">^") ||
				slices.ContainsFunc(in.writes(), func(w *register) bool { return slices.Contains(address, w) }) {
				break
			}
		}
	}
	f.code = slices.DeleteFunc(f.code, func(in *instruction) bool { return folded[in] })
}

// x86Size is the letter for integer lanes of so many bytes.
func x86Size(size int) string { return "BWDQ"[log2(size):][:1] }
