package vec

import "fmt"

// Mask holds a truth for each lane of a [Value]: in mask registers on AVX-512,
// and in vectors elsewhere.
type Mask struct {
	flags Value
	size  int  // of a lane
	signs bool // only the sign of each lane counts
}

// Predicate is a relation between lanes. None holds of a NaN.
type Predicate struct {
	x86, neon string
	word      uint32
	size      int
}

// The predicates, named as the operations are.
var (
	Greater8           = Predicate{"VPCMPGTB", "cmgt", 0x4e203400, 1}
	Greater16, Equal16 = Predicate{"VPCMPGTW", "cmgt", 0x4e603400, 2}, Predicate{"VPCMPEQW", "cmeq", 0x6e608c00, 2}
	Greater32, Equal32 = Predicate{"VPCMPGTD", "cmgt", 0x4ea03400, 4}, Predicate{"VPCMPEQD", "cmeq", 0x6ea08c00, 4}
	Greater64          = Predicate{"VPCMPGTQ", "cmgt", 0x4ee03400, 8}
	GreaterF, AtLeastF = Predicate{"VCMPPS $0x1e,", "fcmgt", 0x6ea0e400, 4}, Predicate{"VCMPPS $0x1d,", "fcmge", 0x6e20e400, 4}
	GreaterD, AtLeastD = Predicate{"VCMPPD $0x1e,", "fcmgt", 0x6ee0e400, 8}, Predicate{"VCMPPD $0x1d,", "fcmge", 0x6e60e400, 8}
	EqualF, EqualD     = Predicate{"VCMPPS $0,", "fcmeq", 0x4e20e400, 4}, Predicate{"VCMPPD $0,", "fcmeq", 0x4e60e400, 8}
)

func produceMask(template string, operands ...operand) *register {
	r := produce(template, operands...)
	if ISA == AVX512 {
		r.class = masks
	}
	return r
}

// Compare returns where a stands in a relation to b.
func Compare(p Predicate, a, b Value) Mask {
	return Mask{size: p.size, flags: Do(func(a, b *register) *register {
		if ISA == NEON {
			return alike(p.neon, p.word, p.size, a, b)
		}
		return produceMask(p.x86+" ?2, <1, >0", a, b)
	}, a, b)}
}

// Signs returns where lanes of so many bytes have their highest bit set.
func Signs(v Value, size int) Mask {
	switch {
	case ISA == AVX512:
		return Mask{size: size, flags: Map(func(a *register) *register { return produceMask("VPMOV"+x86Size(size)+"2M <1, >0", a) }, v)}
	case ISA == AVX2 && size != 2:
		return Mask{Copy(v), size, true}
	}
	return Compare([]Predicate{Greater8, Greater16, Greater32, Greater64}[log2(size)], Bits(0), v)
}

// Select returns yes where the mask holds, and no elsewhere.
func Select(m Mask, yes, no Value) (out Value) {
	for i, flags := range m.flags {
		a, b := yes[i%len(yes)], no[i%len(no)]
		switch ISA {
		case NEON:
			out = append(out, encoded(0x6e601c00, "bsl ^0.16b, <1.16b, <2.16b", clone(flags), a, b))
		case AVX2:
			out = append(out, produce([]string{"VPBLENDVB", "VPBLENDVB", "VBLENDVPS", "VBLENDVPD"}[log2(m.size)]+" <3, ?2, <1, >0", b, a, flags))
		default:
			out = append(out, produce("VPBLENDM"+x86Size(m.size)+" ?2, <1, <3, >0", b, a, flags))
		}
	}
	return out
}

// Where returns v where the mask holds, and 0 elsewhere.
func Where(m Mask, v Value) Value {
	switch {
	case ISA == AVX512:
		return Do(func(flags, a *register) *register {
			return produce(fmt.Sprint("VMOVDQU", 8*m.size, ".Z ?2, <1, >0"), flags, a)
		}, m.flags, v)
	case m.signs:
		return Select(m, v, Bits(0))
	}
	return Do(And, m.flags, v)
}

// AnyBit is the condition that v is not all zeros.
func AnyBit(v Value) Condition {
	return Condition{func() {
		switch all := Tree(Or, v.Vectors()...)[0]; ISA {
		case NEON:
			Is(First(Value{alike("umaxp", 0x6ea0a400, 4, all, all)}), Unequal, 0).test()
		case AVX2:
			emit("VPTEST <0, <0", all)
		default:
			emit("KORTESTW <0, <0", produceMask("VPTESTMD <1, <1, >0", all))
		}
	}, Unequal}
}

// StoreMask writes a bit for each lane, the first lowest. The lanes must be 8, 16 or 32.
func StoreMask(m Mask, to Mem) {
	each := ISA.Bytes / m.size
	word := IntType{bytes: len(m.flags) * each / 8}
	switch flags := m.flags; {
	case ISA == AVX512:
		for i, r := range flags {
			emit("KMOV"+x86Size(each/8)+" <1, >0", to.Offset(i*each/8), r)
		}
	case ISA == AVX2 && m.size == 2:
		bytes := Narrow(Value{flags[0], flags[len(flags)-1]}, 2)
		StoreInt(moveMask("VPMOVMSKB", bytes[0]), to, word)
	case ISA == AVX2:
		for i, r := range flags {
			StoreInt(moveMask(map[int]string{1: "VPMOVMSKB", 4: "VMOVMSKPS"}[m.size], r), to.Offset(i*each/8), IntType{bytes: each / 8})
		}
	default:
		for size := m.size; size > 1; size /= 2 {
			flags = inPairs(commutative("", "uzp1", 0x4e001800, 1), flags)
		}
		flags = Do(And, flags, Table(1, func(i int) uint8 { return 1 << (i % 8) }))
		for range 3 {
			flags = inPairs(commutative("", "addp", 0x4e20bc00, 1), flags)
		}
		if word.bytes == 4 {
			StoreLow(flags, to, 4)
		} else {
			StoreInt(First(flags), to, word)
		}
	}
}

func moveMask(name string, from *register) Int {
	r := newInt()
	emit(name+" <1, >0", r, from)
	return r
}

// inPairs returns op of each two neighbours, or of a last vector and itself.
func inPairs(op Op, v Value) (out Value) {
	for i := 0; i < len(v); i += 2 {
		out = append(out, op(v[i], v[min(i+1, len(v)-1)]))
	}
	return out
}

// ReadMask is the reverse of StoreMask, for a row of lanes of 2 or 4 bytes.
func ReadMask(from Mem, size int) Mask {
	m := Mask{size: size}
	switch {
	case ISA == AVX512:
		for at := 0; at < Lanes/8; at += 8 / size {
			m.flags = append(m.flags, produceMask("KMOV"+x86Size(8/size)+" <1, >0", from.Offset(at)))
		}
	case size == 4:
		own := Table(Parts(4), func(l int) uint32 { return 1 << l })
		return Compare(Equal32, Do(And, Broadcast(from, 4), own), own)
	default:
		own := Table(Parts(2)/2, func(l int) uint16 { return 1 << l })
		for half := range 2 {
			m.flags = append(m.flags, Compare(Equal16, Do(And, Broadcast(from.Offset(2*half), 2), own), own).flags...)
		}
	}
	return m
}
