package vec

// Shorten rounds two vectors of float32 to one of int16, whose lanes are in the order of [Pack32].
// Each magnitude is kept from 1 to limit, and gets the sign of the lane of signs, taken
// as an integer, so a 0 there gives 0. On x86 a float too large for an int32, or a NaN, becomes
// the least integer, whose magnitude is the greatest.
func Shorten(v, signs, limit Value) Value {
	one := Constant[int16](1)
	magnitude := Do(MaxU16, Do(MinU16, Map(Abs16, inPairs(Pack32, Map(RoundToEven, v))), limit), one)
	if signs = inPairs(Pack32, signs); ISA == AVX2 {
		return Value{produce("VPSIGNW ?2, <1, >0", magnitude[0], signs[0])}
	}
	return Do(Mul16, magnitude, Do(Max16, Do(Min16, signs, one), Constant[int16](-1)))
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
