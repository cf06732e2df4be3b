package vec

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
