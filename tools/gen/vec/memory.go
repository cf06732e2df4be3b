package vec

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Mem is the address Base + Scale·Index + Disp, in bytes.
type Mem struct {
	Base, Index Int
	Scale, Disp int
	symbol      string // in place of Base: a format for Disp
}

func (m Mem) text(string) string {
	switch {
	case m.symbol != "":
		return fmt.Sprintf(m.symbol, m.Disp)
	case m.Index.register != nil:
		return fmt.Sprintf("%d(%s)(%s*%d)", m.Disp, m.Base.text(""), m.Index.text(""), m.Scale)
	}
	return fmt.Sprintf("%d(%s)", m.Disp, m.Base.text(""))
}

// Offset returns the address so many bytes on.
func (m Mem) Offset(bytes int) Mem {
	m.Disp += bytes
	return m
}

// Idx adds an index times 1, 2, 4 or 8.
func (m Mem) Idx(index Int, scale int) Mem {
	if m.Index.register != nil || m.symbol != "" {
		m = Address(m)
	}
	m.Index, m.Scale = index, scale
	return m
}

// Address returns an address in a register of its own, which may then be advanced.
func Address(m Mem) Mem {
	if m = reachable(m); m.Disp == 0 && m.Index.register == nil && m.symbol == "" {
		return Mem{Base: NewInt(m.Base)}
	}
	r := newInt()
	emit(either("LEAQ <1, >0", "MOVD $<1, >0"), r, m)
	return Mem{Base: r}
}

// Advance moves addresses on by a number of bytes.
func Advance[N Number](bytes N, addresses ...Mem) {
	for _, m := range addresses {
		Modify(IntAdd, m.Base, bytes)
	}
}

// Local returns new memory on the stack, aligned as a vector.
func Local(bytes int) Mem {
	at := Mem{Base: fn.frame, Disp: fn.frameBytes}
	fn.frameBytes += roundUp(bytes, ISA.Bytes)
	return at
}

// Global returns the address of a variable of the kernel's Go package.
func Global(name string) Mem { return Mem{symbol: "·" + name + "%+d(SB)"} }

// Element is a type of lane.
type Element interface {
	int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | uint64 | float32 | float64
}

// Data returns the address of constants.
func Data[T Element](values ...T) Mem {
	bytes, _ := binary.Append(nil, binary.LittleEndian, values)
	bytes = append(bytes, make([]byte, -len(bytes)&7)...)
	if file.tables[string(bytes)] == "" {
		name := fmt.Sprint("data", len(file.tables), "<>")
		fmt.Fprintf(&file.data, "\nGLOBL %s(SB), RODATA|NOPTR, $%d\n", name, len(bytes))
		for i := 0; i < len(bytes); i += 8 {
			fmt.Fprintf(&file.data, "DATA %s+%d(SB)/8, $0x%016x\n", name, i, binary.LittleEndian.Uint64(bytes[i:]))
		}
		file.tables[string(bytes)] = name
	}
	return Mem{symbol: file.tables[string(bytes)] + "%+d(SB)"}
}

// Prefetch asks for the cache lines of so many bytes at some addresses.
func Prefetch(bytes int, addresses ...Mem) {
	for _, at := range addresses {
		if at = reachable(at); ISA == NEON && (at.Disp < 0 || at.Disp%8 != 0 || at.Disp+bytes > 1<<15) {
			at = bare(at)
		}
		for line := 0; line < bytes; line += 64 {
			emit(either("PREFETCHT0 <0", "PRFM <0, PLDL1KEEP"), at.Offset(line))
		}
	}
}

// Value is some vectors that are treated alike. Each operation is issued for all
// of them in turn, so that the processor has independent work while a long
// chain waits. A Value of one vector combines with each vector of another.
type Value []*register

// Parts returns the number of vectors in a row of lanes of so many bytes.
func Parts(size int) int { return Lanes * size / ISA.Bytes }

// Read loads n successive vectors. On x86, a vector with one user becomes that one's operand.
func Read(from Mem, n int) (v Value) {
	for from = reachable(from); len(v) < n; {
		at, a, b := from.Offset(len(v)*ISA.Bytes), newVector(), newVector()
		if v = append(v, a); len(v) < n && pairs(at) {
			emit("FLDPQ <2, (>0f, >1f)", a, b, at)
			v = append(v, b)
		} else {
			emit(either("VMOVUPS <1, >0", "FMOVQ <1, >0f"), a, at).loads = true
		}
	}
	return v
}

// Row loads a row of lanes of so many bytes.
func Row(from Mem, size int) Value { return Read(from, Parts(size)) }

// Store writes the vectors of v one after another.
func Store(v Value, to Mem) {
	for i := 0; i < len(v); i++ {
		if at := reachable(to).Offset(i * ISA.Bytes); i+1 < len(v) && pairs(at) {
			emit("FSTPQ (<1f, <2f), >0", at, v[i], v[i+1])
			i++
		} else {
			emit(either("VMOVUPS <1, >0", "FMOVQ <1f, >0"), at, v[i])
		}
	}
}

// ReadLow loads 4, 8 or 16 bytes into a vector whose other bytes are 0.
func ReadLow(from Mem, bytes int) Value {
	return Value{produce(lowMover(bytes, "<1, >0@"), reachable(from))}
}

// StoreLow writes the first 4, 8 or 16 bytes of a vector.
func StoreLow(v Value, to Mem, bytes int) { emit(lowMover(bytes, "<1@, >0"), reachable(to), v[0]) }

func lowMover(bytes int, operands string) string {
	name := either([]string{"VMOVSS ", "VMOVSD ", "VMOVUPS "}, []string{"FMOVS ", "FMOVD ", "FMOVQ "})[log2(bytes)-2]
	return name + strings.ReplaceAll(operands, "@", either("x", "f"))
}

// Broadcast returns a vector full of the 1, 2, 4, 8 or 16 bytes at an address.
func Broadcast(from Mem, size int) Value {
	switch {
	case ISA != NEON:
		whole := map[InstructionSet]string{AVX2: "VBROADCASTF128", AVX512: "VBROADCASTF32X4"}[ISA]
		return Value{produce([]string{"VPBROADCASTB", "VPBROADCASTW", "VBROADCASTSS", "VBROADCASTSD", whole}[log2(size)]+" <1, >0", from)}
	case size == 16:
		return Read(from, 1)
	}
	return Value{produce("VLD1R <1, [>0"+goArrangement(size)+"]", bare(from))}
}

// Splat returns a vector full of the lowest bytes of an integer.
func Splat(r Int, size int) Value {
	if ISA == NEON {
		return Value{produce("VDUP <1, >0"+goArrangement(size), r)}
	}
	return Value{produce("VPBROADCAST"+x86Size(size)+" <1x, >0", produce("VMOVQ <1, >0x", r))}
}

// First returns the first 8 bytes of a vector.
func First(v Value) Int {
	r := newInt()
	emit(either("VMOVQ <1x, >0", "VMOV <1.D[0], >0"), r, v[0])
	return r
}

// Zeros returns n new vectors of zeros.
func Zeros(n int) (v Value) {
	for range n {
		v = append(v, produce(either("VXORPS >0, >0, >0", "VMOVI $0, >0.B16")))
	}
	return v
}

// Constant returns an [Invariant] with x in every lane.
func Constant[T Element](x T) Value {
	at := Data(slices.Repeat([]T{x}, 8/binary.Size(x))...)
	return Invariant(at.symbol, func() Value { return Broadcast(at, 8) })
}

// Bits is Constant for 32 bits.
func Bits(x uint32) Value { return Constant(x) }

// Float is Constant for a float32.
func Float(x float32) Value { return Bits(math.Float32bits(x)) }

// Table returns an [Invariant] of n vectors, whose lane i holds entry(i).
func Table[T Element](n int, entry func(i int) T) Value {
	values := make([]T, n*ISA.Bytes/binary.Size(T(0)))
	for i := range values {
		values[i] = entry(i)
	}
	at := Data(values...)
	return Invariant("table "+at.symbol, func() Value { return Read(at, n) })
}

// Scalar returns an [Invariant] with an argument in every lane.
func Scalar(name string) Value {
	_, typ := onStack(name, false)
	return Invariant(name, func() Value { return Broadcast(Param(name), int(sizes.Sizeof(typ))) })
}

// Horner evaluates the polynomial whose n coefficients, the highest first, are
// the float32 array of that name in the kernel's Go package.
func Horner(name string, n int, x Value) Value {
	return horner(n, x, func(i int) Value {
		return Invariant(fmt.Sprint(name, " ", i), func() Value { return Broadcast(Global(name).Offset(4*i), 4) })
	})
}

func horner(n int, x Value, coefficient func(i int) Value) Value {
	p := coefficient(0)
	for i := 1; i < n; i++ {
		p = Do(AddF, Do(MulF, p, x), coefficient(i))
	}
	return p
}

// Reloaded returns 4 bytes that never change, in every lane. Where x86 has no registers to spare, one
// load for all the vectors of a value is cheaper than a spilled [Invariant], which takes one for each.
func Reloaded(at Mem) Value {
	if ISA == NEON {
		return Invariant(fmt.Sprint(at), func() Value { return Broadcast(at, 4) })
	}
	return Broadcast(at, 4)
}

// ReloadedHorner is [Horner] with [Reloaded] coefficients.
func ReloadedHorner(name string, n int, x Value) Value {
	return horner(n, x, func(i int) Value { return Reloaded(Global(name).Offset(4 * i)) })
}
