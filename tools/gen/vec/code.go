package vec

import (
	"fmt"
	"log"
	"regexp"
	"slices"
	"strings"
)

type class int

// The classes of register, in the order in which they are allocated.
const (
	vectors class = iota
	masks
	integers
)

// A register is virtual until it is given its number.
type register struct {
	class     class
	number    int
	invariant bool // it may have other users, so nothing may change it
	brief     bool // it carries a spilled value to or from one instruction
}

func newVector() *register { return &register{class: vectors} }

// An operand is a register, a [Mem] or a literal. A view picks a register's form.
type operand interface{ text(view string) string }

type literal string

func (l literal) text(string) string { return string(l) }

func immediate(n int) literal { return literal(fmt.Sprint("$", n)) }

func (r *register) text(view string) string {
	if ISA == NEON {
		return neonName(r, view)
	}
	return x86Name(r, view)
}

// In a template, <0 reads operand 0, >0 writes it and ^0 does both. ?0 reads an
// operand that may also lie in memory. A letter after the digit is a view.
var marker = regexp.MustCompile(`([<>^?])(\d)([a-z]?)`)

type instruction struct {
	template string
	operands []operand
	roles    []byte // by operand

	word          uint32 // of a NEON instruction, without its registers
	commutes      bool   // operands 1 and 2 may change places
	moves, loads  bool   // operand 1 to operand 0, whole
	label, target Label
}

func emit(template string, operands ...operand) *instruction {
	in := &instruction{template: template, operands: operands, roles: make([]byte, len(operands))}
	for _, m := range marker.FindAllStringSubmatch(template, -1) {
		in.roles[m[2][0]-'0'] = m[1][0]
	}
	for i, o := range operands {
		if r, ok := o.(Int); ok {
			operands[i] = r.register
		}
	}
	for _, r := range in.writes() {
		if r.invariant {
			log.Panicf("%s changes a constant; give it a Copy", fn.name)
		}
		for at := range fn.addresses {
			if at.Base.register == r || at.Index.register == r {
				delete(fn.addresses, at)
			}
		}
	}
	fn.code = append(fn.code, in)
	return in
}

// either picks by the architecture.
func either[T any](x86, neon T) T {
	if ISA == NEON {
		return neon
	}
	return x86
}

// produce emits an instruction whose operand 0 is a new vector, and returns that.
func produce(template string, operands ...operand) *register {
	r := newVector()
	emit(template, append([]operand{r}, operands...)...)
	return r
}

func move(to, from *register) {
	template := [...]string{either("VMOVAPS <1, >0", "VMOV <1.B16, >0.B16"), "KMOVQ <1, >0", either("MOVQ <1, >0", "MOVD <1, >0")}
	emit(template[to.class], to, from).moves = true
}

func clone(r *register) *register {
	c := &register{class: r.class}
	move(c, r)
	return c
}

// aside returns the instructions that body emits, and leaves them out of the code.
func aside(body func()) []*instruction {
	code, addresses := fn.code, fn.addresses
	defer func() { fn.code, fn.addresses = code, addresses }()
	fn.code, fn.addresses = nil, map[Mem]Int{}
	body()
	return fn.code
}

func (in *instruction) reads() (list []*register) {
	for i, o := range in.operands {
		if at, ok := o.(Mem); ok {
			list = append(list, at.Base.register, at.Index.register)
		} else if r, ok := o.(*register); ok && in.roles[i] != '>' {
			list = append(list, r)
		}
	}
	return slices.DeleteFunc(list, func(r *register) bool { return r == nil })
}

func (in *instruction) writes() (list []*register) {
	for i, o := range in.operands {
		if r, ok := o.(*register); ok && (in.roles[i] == '>' || in.roles[i] == '^') {
			list = append(list, r)
		}
	}
	return list
}

// touches reports whether the instruction has an operand in memory in one of some roles.
func (in *instruction) touches(roles string) bool {
	for i, o := range in.operands {
		if _, ok := o.(Mem); ok && strings.IndexByte(roles, in.roles[i]) >= 0 {
			return true
		}
	}
	return false
}

func (in *instruction) rename(old, now *register) {
	for i, o := range in.operands {
		if at, ok := o.(Mem); ok {
			for _, r := range []*Int{&at.Base, &at.Index} {
				if r.register == old {
					r.register = now
				}
			}
			in.operands[i] = at
		} else if o == operand(old) {
			in.operands[i] = now
		}
	}
}

func (in *instruction) String() string {
	line := marker.ReplaceAllStringFunc(in.template, func(m string) string { return in.operands[m[1]-'0'].text(m[2:]) })
	switch {
	case in.label != "":
		return fmt.Sprint(in.label, ":\n")
	case in.moves && in.operands[0].text("") == in.operands[1].text(""):
		return ""
	case in.word != 0:
		line = fmt.Sprintf("WORD $0x%08x // %s", in.encode(), strings.ToLower(line))
	}
	return "\t" + line + string(in.target) + "\n"
}
