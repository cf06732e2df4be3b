package vec

// SelectBits returns the bits of yes where the one vector of mask has ones, and those of no
// elsewhere. It is cheapest if no is not needed afterwards.
func SelectBits(mask, yes, no Value) Value {
	if ISA == AVX2 {
		return Do(Xor, no, Do(And, Do(Xor, no, yes), mask))
	}
	return Do(func(no, yes *register) *register {
		r := clone(no)
		if ISA == NEON {
			return encoded(0x6ea01c00, "bit ^0.16b, <1.16b, <2.16b", r, yes, mask[0])
		}
		emit("VPTERNLOGD $0xb8, ?2, <1, ^0", r, mask[0], yes)
		return r
	}, no, yes)
}

// Zip16 takes all 16-bit lanes from a and b in turn, across the parts of their vectors.
func Zip16(a, b Value) (out Value) {
	for i := range a {
		low, high := ZipLow16(a[i], b[i]), ZipHigh16(a[i], b[i])
		switch ISA {
		case NEON:
			out = append(out, low, high)
		case AVX2:
			out = append(out, produce("VINSERTI128 $1, <2x, <1, >0", low, high), produce("VPERM2I128 $0x31, <2, <1, >0", low, high))
		default:
			for _, index := range Table(2, func(q int) int64 { return int64(q/4*2 + q%2 + q&2*4) }) {
				out = append(out, clone(low))
				emit("VPERMT2Q <2, <1, ^0", out[len(out)-1], index, high)
			}
		}
	}
	return out
}

// ReadUpTo loads a power of two of bytes, from 4 up, into as few vectors as hold them.
func ReadUpTo(from Mem, bytes int) Value {
	switch {
	case bytes >= ISA.Bytes:
		return Read(from, bytes/ISA.Bytes)
	case bytes == 32:
		return Value{produce("VMOVUPS <1, >0y", from)}
	}
	return ReadLow(from, bytes)
}

// Halves returns the first so many bytes of v, a power of two from 4 up, and the next as many.
// The rest of a vector that they do not fill holds anything.
func Halves(v Value, bytes int) (low, high Value) {
	switch n := bytes / ISA.Bytes; {
	case n > 0:
		return v[:n], v[n : 2*n]
	case bytes == 32:
		return v, Value{produce("VEXTRACTI64X4 $1, <1, >0y", v[0])}
	case bytes == 16:
		return v, Value{produce(map[InstructionSet]string{AVX2: "VEXTRACTI128", AVX512: "VEXTRACTI32X4"}[ISA]+" $1, <1, >0x", v[0])}
	case bytes == 8:
		return v, Do(ZipHigh64, v, v)
	}
	return v, ShiftRight(v, 8, 32)
}

// Low32 returns the lowest 32 bits of an integer.
func Low32(a Int) Int {
	r := newInt()
	emit(either("MOVL <1, >0", "MOVWU <1, >0"), r, a)
	return r
}

// SplatFirst16 returns a vector full of the first 16 bits of v.
func SplatFirst16(v Value) Value {
	if ISA == NEON {
		return Value{encoded(0x4e020400, "dup >0.8h, <1.h[0]", newVector(), v[0])}
	}
	return Value{produce("VPBROADCASTW <1x, >0", v[0])}
}
