// Package wide writes elementwise kernels as expressions. Each operation is
// issued for several vectors in turn, so that the processor always has
// independent work while a long chain waits for its last result.
package wide

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
)

// Lanes is the number of values in a row of a batch, and RowBytes the size of a
// row of 32-bit values.
const (
	Lanes    = 32
	RowBytes = 4 * Lanes
)

// Gen emits code for one instruction set.
type Gen struct{ vec.ISA }

// Value is some vectors that are treated alike. A Value of one vector combines
// with each vector of another.
type Value []VecVirtual

// Mnemonic is an avo instruction whose last operand is its result.
type Mnemonic = func(...Op)

// Func begins a function that keeps none of its pointers.
func (g Gen) Func(name, signature string) {
	TEXT(name+g.Name, NOSPLIT, signature)
	Pragma("noescape")
}

// Parts is the number of vectors in a row of 32-bit values.
func (g Gen) Parts() int { return RowBytes / g.Bytes }

// Base returns the address of a slice parameter, in a register of its own.
func Base(name string) Mem { return Mem{Base: Load(Param(name).Base(), GP64())} }

// Len returns the length of a slice parameter.
func Len(name string) Register { return Load(Param(name).Len(), GP64()) }

// Array returns the address of an array parameter or result.
func Array(first gotypes.Component) Mem {
	resolved, err := first.Resolve()
	if err != nil {
		panic(err)
	}
	address := GP64()
	LEAQ(resolved.Addr, address)
	return Mem{Base: address}
}

// Advance moves addresses on by a number of bytes.
func Advance(bytes int, addresses ...Mem) {
	for _, a := range addresses {
		ADDQ(U32(bytes), a.Base)
	}
}

// Prefetch asks for so many bytes of a stream, some way ahead of an address.
// The processor's own prefetching does not reach far enough to hide a miss in
// the second level of cache.
func Prefetch(bytes int, streams ...Mem) {
	const ahead = 2048
	for _, s := range streams {
		for line := 0; line < bytes; line += 64 {
			PREFETCHT0(s.Offset(ahead + line))
		}
	}
}

var labels int

// NewLabel returns a label that no other call does.
func NewLabel(name string) string {
	labels++
	return fmt.Sprint(name, labels)
}

// Loop runs body count/step times, rounded down, and uses count up.
func Loop(count Op, step int, body func()) {
	top := NewLabel("loop")
	test := fmt.Sprint("test", labels)
	JMP(LabelRef(test))
	Label(top)
	body()
	Label(test)
	SUBQ(U32(step), count)
	JGE(LabelRef(top))
}

// Read loads n successive vectors.
func (g Gen) Read(from Mem, n int) Value {
	v := make(Value, n)
	for i := range v {
		v[i] = g.Load(from.Offset(i * g.Bytes))
	}
	return v
}

// Row loads a row of 32-bit values.
func (g Gen) Row(from Mem) Value { return g.Read(from, g.Parts()) }

// Store writes the vectors of v one after another.
func (g Gen) Store(v Value, to Mem) {
	for i, r := range v {
		VMOVUPS(r, to.Offset(i*g.Bytes))
	}
}

// Zeros returns n new vectors of zeros.
func (g Gen) Zeros(n int) Value {
	v := make(Value, n)
	for i := range v {
		v[i] = g.Reg()
		VXORPS(v[i], v[i], v[i])
	}
	return v
}

// Broadcast returns a vector with the 32 bits at from in every lane.
func (g Gen) Broadcast(from Mem) Value {
	v := g.Reg()
	VBROADCASTSS(from, v)
	return Value{v}
}

// Scalar broadcasts a 32-bit parameter.
func (g Gen) Scalar(name string) Value {
	resolved, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return g.Broadcast(resolved.Addr)
}

var constants = map[uint32]Mem{}

// Bits broadcasts a constant from memory, which costs no vector unit a cycle.
func (g Gen) Bits(x uint32) Value {
	if _, ok := constants[x]; !ok {
		constants[x] = ConstData(fmt.Sprintf("const%08x", x), U32(x))
	}
	return g.Broadcast(constants[x])
}

// Float is Bits for a float32.
func (g Gen) Float(x float32) Value { return g.Bits(math.Float32bits(x)) }

// Global returns the address of a variable of the kernel's Go package.
func Global(name string) Mem { return NewDataAddr(Symbol{Name: "·" + name}, 0) }

// Do returns a op b.
func (g Gen) Do(op Mnemonic, a, b Value) Value {
	out := make(Value, max(len(a), len(b)))
	for i := range out {
		out[i] = g.Reg()
		op(b[i%len(b)], a[i%len(a)], out[i])
	}
	return out
}

// Update sets a to a op b, for values that last from one pass of a loop to the next.
func Update(op Mnemonic, a, b Value) {
	for i := range a {
		op(b[i%len(b)], a[i], a[i])
	}
}

// Map returns op of a.
func (g Gen) Map(op Mnemonic, a Value) Value {
	out := make(Value, len(a))
	for i := range out {
		out[i] = g.Reg()
		op(a[i], out[i])
	}
	return out
}

// Shift returns a shifted or rotated by op.
func (g Gen) Shift(op Mnemonic, a Value, by int) Value {
	return g.Map(func(ops ...Op) { op(U8(by), ops[0], ops[1]) }, a)
}

// Horner evaluates the polynomial whose n coefficients, the highest first, are
// the float32 array of that name in the kernel's Go package.
func (g Gen) Horner(name string, n int, x Value) Value {
	p := g.Broadcast(Global(name))
	for i := 1; i < n; i++ {
		p = g.Do(VMULPS, p, x)
		p = g.Do(VADDPS, p, g.Broadcast(Global(name).Offset(4*i)))
	}
	return p
}

// StoreSigns writes the sign bits of a row as one word.
func (g Gen) StoreSigns(row Value, to Mem) {
	flags := make(Mask, len(row))
	for i, v := range row {
		if flags[i] = v; g.ISA == vec.AVX512 {
			flags[i] = K()
			VPMOVD2M(v, flags[i])
		}
	}
	g.StoreMask(flags, to)
}

var laneNumbers *Mem

// LaneNumbers returns a row that holds 0 to 31.
func (g Gen) LaneNumbers() Value {
	if laneNumbers == nil {
		table := GLOBL("laneNumbers", RODATA|NOPTR)
		for l := range Lanes {
			DATA(4*l, U32(l))
		}
		laneNumbers = &table
	}
	return g.Row(*laneNumbers)
}

// The bitwise instructions in the forms that both instruction sets have.
var (
	And Mnemonic = VANDPS
	Or  Mnemonic = VORPS
	Xor Mnemonic = VXORPS
)
