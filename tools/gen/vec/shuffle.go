package vec

import "fmt"

// A part is 16 bytes of a vector. These operations work within each part.
var (
	// ZipLow takes the lanes of the first half from a and b in turn, and ZipHigh those of the second.
	ZipLow16, ZipLow32, ZipLow64    = zips("VPUNPCKL", "zip1", 0x4e003800)
	ZipHigh16, ZipHigh32, ZipHigh64 = zips("VPUNPCKH", "zip2", 0x4e007800)
	// Pack halves the lanes of a and then of b, and saturates.
	Pack16, Pack32 = pack("VPACKSSWB", 1), pack("VPACKSSDW", 2)
)

func zips(x86, neon string, word uint32) (_, _, _ Op) {
	of := func(suffix string, size int) Op { return ordered(x86+suffix, neon, sized(word, size), size) }
	return of("WD", 2), of("DQ", 4), of("QDQ", 8)
}

func pack(x86 string, size int) Op {
	return func(a, b *register) *register {
		if ISA != NEON {
			return produce(x86+" ?2, <1, >0", a, b)
		}
		from := ", <1" + arrangement(2*size)
		low := encoded(sized(0x0e214800, size), "sqxtn >0"+[]string{".8b", ".4h"}[size-1]+from, newVector(), a)
		return encoded(sized(0x4e214800, size), "sqxtn2 ^0"+arrangement(size)+from, low, b)
	}
}

// PickBytes takes from each part of table the bytes that index names: 0 to 15, or 128 and more for a 0.
var PickBytes Op = func(table, index *register) *register {
	if ISA == NEON {
		return encoded(0x4e000000, "tbl >0.16b, {<1.16b}, <2.16b", newVector(), table, index)
	}
	return produce("VPSHUFB ?2, <1, >0", table, index)
}

// TransposeParts transposes the 4 by 4 lanes of 32 bits in each part of four vectors.
func TransposeParts(v Value) (columns Value) {
	for _, zip := range []Op{ZipLow32, ZipHigh32} {
		upper, lower := zip(v[0], v[1]), zip(v[2], v[3])
		columns = append(columns, ZipLow64(upper, lower), ZipHigh64(upper, lower))
	}
	return columns
}

// WithPart returns a vector with one part loaded. Part 0 must come first, and needs no v.
func WithPart(v Value, part int, from Mem) Value {
	if part == 0 {
		return Broadcast(from, 16)
	}
	return Value{produce(map[InstructionSet]string{AVX2: "VINSERTF128", AVX512: "VINSERTF32X4"}[ISA]+" <3, <2, <1, >0", v[0], from, immediate(part))}
}

// StorePart writes one part of a vector.
func StorePart(v Value, part int, to Mem) {
	if part == 0 {
		StoreLow(v, to, 16)
		return
	}
	emit(map[InstructionSet]string{AVX2: "VEXTRACTF128", AVX512: "VEXTRACTF32X4"}[ISA]+" <2, <1, >0", to, v[0], immediate(part))
}

// inOrder takes a vector whose parts each have a half from a and one from b, and puts those of a first.
func inOrder(a *register) *register {
	switch ISA {
	case AVX2:
		return produce("VPERMQ $0xd8, <1, >0", a)
	case AVX512:
		return produce("VPERMQ <1, <2, >0", a, Table(1, func(i int) int64 { return int64(i%4*2 + i/4) })[0])
	}
	return a
}

// Narrow halves lanes of 2 or 4 bytes, in their order, and saturates. It takes the vectors in pairs.
func Narrow(v Value, size int) Value {
	return Map(inOrder, inPairs(map[int]Op{2: Pack16, 4: Pack32}[size], v))
}

// ReadWidened loads integers of 1 or 2 bytes into n vectors of larger lanes.
func ReadWidened(from Mem, n int, t IntType, size int) (v Value) {
	bytes := ISA.Bytes / size * t.bytes
	x86, neon, word := "VPMOVZX", "uxtl", uint32(0x2f00a400)
	if t.signed {
		x86, neon, word = "VPMOVSX", "sxtl", 0x0f00a400
	}
	for i := range n {
		if ISA != NEON {
			v = append(v, produce(x86+x86Size(t.bytes)+x86Size(size)+" <1, >0", from.Offset(i*bytes)))
			continue
		}
		r := ReadLow(from.Offset(i*bytes), bytes)[0]
		for s := t.bytes; s < size; s *= 2 {
			r = encoded(word|uint32(8*s)<<16, fmt.Sprint(neon, " >0", arrangement(2*s), ", <1", []string{".8b", ".4h"}[s-1]), newVector(), r)
		}
		v = append(v, r)
	}
	return v
}

// Indices prepares 32-bit lane numbers for [Lookup].
func Indices(lanes Value) Value {
	if ISA == NEON {
		return Do(Add32, Do(Mul32, lanes, Bits(0x04040404)), Bits(0x03020100))
	}
	return lanes
}

// Lookup returns the 32-bit lanes of table that the indices name. The table is a power of two of vectors.
func Lookup(indices, table Value) Value {
	return Map(func(index *register) *register {
		half := len(table) / 2
		switch {
		case ISA == NEON:
			r := PickBytes(table[0], index)
			for i, more := range table[1:] {
				encoded(0x4e001000, "tbx ^0.16b, {<1.16b}, <2.16b", r, more, Xor(index, Constant(uint8(16 * (i + 1)))[0]))
			}
			return r
		case half == 0:
			return produce("VPERMPS ?2, <1, >0", index, table[0])
		case half == 1 && ISA == AVX512:
			r := clone(index)
			emit("VPERMI2PS ?2, <1, ^0", r, table[0], table[1])
			return r
		}
		upper := Signs(ShiftLeft(Value{index}, 4, 31-log2(half*ISA.Bytes/4)), 4)
		return Select(upper, Lookup(Value{index}, table[half:]), Lookup(Value{index}, table[:half]))[0]
	}, indices)
}
