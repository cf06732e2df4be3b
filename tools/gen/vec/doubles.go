package vec

// These operations are for lanes of float64.

// WholeToDouble converts integers from 0 to 2^52 - 1.
func WholeToDouble(v Value) Value {
	if ISA == AVX2 {
		return Do(SubD, Do(Xor, v, Constant(float64(1<<52))), Constant(float64(1<<52)))
	}
	return Map(unary("VCVTQQ2PD", "scvtf", 0x4e61d800, 8), v)
}

// ReadPairs loads 2n vectors, and returns their even lanes and their odd ones.
func ReadPairs(from Mem, n int) (even, odd Value) {
	for i := range n {
		at := from.Offset(2 * i * ISA.Bytes)
		if ISA == AVX512 {
			both := Read(at, 2)
			pick := func(first int) Value {
				return Lookup(Table(1, func(l int) int32 { return int32(l/2*4 + l%2 + 2*first) }), both)
			}
			even, odd = append(even, pick(0)...), append(odd, pick(1)...)
			continue
		}
		a, b := ReadLow(at, 16), ReadLow(at.Offset(16), 16)
		if ISA == AVX2 {
			a, b = WithPart(a, 1, at.Offset(32)), WithPart(b, 1, at.Offset(48))
		}
		even, odd = append(even, ZipLow64(a[0], b[0])), append(odd, ZipHigh64(a[0], b[0]))
	}
	return even, odd
}

// SumParts adds the upper half of v to the lower until one part is left, which is the result's first.
func SumParts(v Value) Value {
	for len(v) > 1 {
		v = Do(AddD, v[:len(v)/2], v[len(v)/2:])
	}
	sum := v[0]
	if ISA == AVX512 {
		sum = produce("VADDPD <2y, <1y, >0y", sum, produce("VEXTRACTF64X4 $1, <1, >0y", sum))
	}
	if ISA != NEON {
		sum = produce("VADDPD <2x, <1x, >0x", sum, produce(partExtractor()+" $1, <1y, >0x", sum))
	}
	return Value{sum}
}

func partExtractor() string {
	return map[InstructionSet]string{AVX2: "VEXTRACTF128", AVX512: "VEXTRACTF64X2"}[ISA]
}

// StoreApart writes the lanes of v a stride of so many float64s apart, and moves the address past them.
func StoreApart(v Value, to Mem, stride Int) {
	for _, whole := range v {
		for part := range ISA.Bytes / 16 {
			pair := whole
			if part > 0 {
				pair = produce(partExtractor()+" <2, <1, >0x", whole, immediate(part))
			}
			StoreLow(Value{pair}, to, 8)
			emit(either("VMOVHPD <1x, >0", "VST1 <1.D[1], >0"), bare(to.Idx(stride, 8)), pair)
			SetInt(to.Base, Address(Address(to.Idx(stride, 8)).Idx(stride, 8)).Base)
		}
	}
}

// FusedD is a·b + c in float64, rounded once, as math.FMA is.
func FusedD(a, b, c Value) Value {
	out := make(Value, max(len(a), len(b), len(c)))
	for i := range out {
		out[i] = clone(c[i%len(c)])
		if x, y := a[i%len(a)], b[i%len(b)]; ISA == NEON {
			encoded(0x4e60cc00, "fmla ^0.2d, <1.2d, <2.2d", out[i], x, y)
		} else {
			emit("VFMADD231PD ?2, <1, ^0", out[i], x, y)
		}
	}
	return out
}
