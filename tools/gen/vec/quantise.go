package vec

// Magnitudes16 rounds each two vectors of float32 to one of int16, in the order of [Pack32], and
// returns magnitudes from 1 to limit. On x86 a float too large for an int32, or a NaN, becomes
// the least integer, whose magnitude is the greatest.
func Magnitudes16(v, limit Value) Value {
	return Do(MaxU16, Do(MinU16, Map(Abs16, inPairs(Pack32, Map(RoundToEven, v))), limit), Constant[int16](1))
}

// TimesSign16 multiplies each lane of a by -1, 0 or 1, as that of b is below, at or above 0.
var TimesSign16 Op = func(a, b *register) *register {
	if ISA == AVX2 {
		return produce("VPSIGNW ?2, <1, >0", a, b)
	}
	return Mul16(a, Max16(Min16(b, Constant[int16](1)[0]), Constant[int16](-1)[0]))
}

// InOrder takes the results of packs, and puts the lanes of each one's first vector first.
func InOrder(packed Value) Value { return Map(inOrder, packed) }

// NonZeroF returns where float32 lanes are neither zero nor NaN.
func NonZeroF(v Value) Mask {
	return Compare(Predicate{"VCMPPS $0x0c,", "facgt", 0x6ea0ec00, 4}, v, Bits(0))
}

// NoteNaNs makes a lane of seen NaN if that of a or b is, and leaves it so. Each is one vector of float32.
func NoteNaNs(seen, a, b Value) {
	switch unordered := (Predicate{x86: "VCMPPS $3,", size: 4}); ISA {
	case AVX2:
		Update(Or, seen, Compare(unordered, a, b).flags)
	case AVX512:
		Set(seen, Select(Compare(unordered, a, b), Constant[int16](-1), seen))
	default:
		Update(MaxF, seen, Do(MaxF, a, b))
	}
}
