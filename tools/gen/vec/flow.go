package vec

import (
	"fmt"
	"slices"
)

// Label is a place to jump to. Only [Loop] and [Repeat] may go backwards.
type Label string

// NewLabel returns a label that is yet to be placed.
func NewLabel() Label {
	fn.labels++
	return Label(fmt.Sprint("label", fn.labels))
}

// Here places a label.
func (l Label) Here() {
	emit("").label = l
	clear(fn.addresses)
}

// Relation is one between integers.
type Relation int

// The relations, each beside its opposite.
const (
	Less Relation = iota
	GreaterOrEqual
	Greater
	LessOrEqual
	Equal
	Unequal
	LessUnsigned
	GreaterOrEqualUnsigned
)

// Condition is tested where it is used.
type Condition struct {
	test     func()
	relation Relation
}

// Is is the condition that a stands in a relation to b.
func Is[N Number](a Int, relation Relation, b N) Condition {
	return Condition{func() { emit(either("CMPQ <0, ?1", "CMP <1, <0"), a, operandOf(b, maxImmediate)) }, relation}
}

// HasBits is the condition that a and mask have a 1 in common.
func HasBits[N Number](a Int, mask N) Condition {
	return Condition{func() { emit(either("TESTQ <1, <0", "TST <1, <0"), a, operandOf(mask, maxImmediate)) }, Unequal}
}

// Not returns the opposite condition.
func (c Condition) Not() Condition { return Condition{c.test, c.relation ^ 1} }

// check tests the condition, and returns its name in an instruction.
func (c Condition) check() string {
	c.test()
	return [...]string{"LT", "GE", "GT", "LE", "EQ", "NE", either("CS", "LO"), either("CC", "HS")}[c.relation]
}

// Jump goes to a label.
func Jump(to Label) { emit("JMP ").target = to }

// JumpIf goes there if a condition holds.
func JumpIf(c Condition, to Label) { emit(either("J", "B") + c.check() + " ").target = to }

// SetIf is r = value if a condition holds, without a jump.
func SetIf(c Condition, r, value Int) {
	emit(fmt.Sprintf(either("CMOVQ%s <1, ^0", "CSEL %s, <1, ^0, ^0"), c.check()), r, value)
}

// If runs the first body if a condition holds, and otherwise the second, if there is one.
func If(c Condition, then func(), otherwise ...func()) {
	skip := NewLabel()
	JumpIf(c.Not(), skip)
	then()
	for _, body := range otherwise {
		done := NewLabel()
		Jump(done)
		skip.Here()
		body()
		skip = done
	}
	skip.Here()
}

// Repeat runs body once, and again as long as the condition that it returns holds.
func Repeat(body func() Condition) {
	if fn.depth++; fn.depth == 1 {
		fn.preheader, fn.invariants = len(fn.code), map[string]Value{}
	}
	top := NewLabel()
	top.Here()
	JumpIf(body(), top)
	fn.depth--
}

// While runs body as long as a condition holds.
func While(c Condition, body func()) {
	If(c, func() {
		Repeat(func() Condition {
			body()
			return c
		})
	})
}

// Loop runs body count/step times, rounded down, and leaves the remainder less step in count.
func Loop(count Int, step int, body func()) {
	While(Condition{func() { emit(either("SUBQ <1, ^0", "SUBS <1, ^0, ^0"), count, immediate(step)) }, GreaterOrEqual}, body)
}

// Invariant returns a value that depends on no register, and may not be changed.
// In a loop, each key's is made once, before the outermost loop.
func Invariant(key string, create func() Value) Value {
	if fn.depth == 0 {
		return create()
	}
	if fn.invariants[key] == nil {
		depth := fn.depth
		fn.depth = 0
		code := aside(func() { fn.invariants[key] = create() })
		fn.code, fn.depth = slices.Insert(fn.code, fn.preheader, code...), depth
		fn.preheader += len(code)
		for _, r := range fn.invariants[key] {
			r.invariant = true
		}
	}
	return fn.invariants[key]
}
