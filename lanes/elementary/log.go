package elementary

import "math"

// The logarithms take their argument as 2^k·(1 + f), with 1 + f within a factor of
// √2 of 1. Then ln(1 + f) = 2·atanh(s) = 2s + s·R(s²) for s = f/(2 + f). The
// coefficients of R, and the cut of ln 2 in two, are those of Sun's fdlibm.
const (
	r1, r2, r3, r4 = 6.666666666666735130e-01, 3.999999999940941908e-01, 2.857142874366239149e-01, 2.222219843214978396e-01
	r5, r6, r7     = 1.818357216161805012e-01, 1.531383769920937332e-01, 1.479819860511658591e-01
)

// Log returns the natural logarithm.
func Log(x float64) float64 {
	if !(x > 0 && x <= math.MaxFloat64) {
		return logAtEdge(x)
	}
	k, f := reduce(x)
	s := f / (2 + f)
	z := s * s
	w := z * z
	odd, even := mulAdd(w, mulAdd(w, mulAdd(w, r7, r5), r3), r1), mulAdd(w, mulAdd(w, r6, r4), r2)
	return assemble(k, f, s, float64(z*odd)+float64(w*even), 0)
}

// Log1p returns ln(1 + x), with its relative precision near 0 too.
func Log1p(x float64) float64 {
	sum := 1 + x
	switch {
	case !(sum > 0 && sum <= math.MaxFloat64):
		return logAtEdge(sum)
	case math.Abs(x) < 0x1p-29:
		return x - float64(x*x/2)
	}
	k, f, lost := 0.0, x, 0.0
	if x <= math.Sqrt2/2-1 || x >= math.Sqrt2-1 {
		k, f = reduce(sum)
		lost = (min(x, 1) - (sum - max(x, 1))) / sum // what rounding the sum took from its logarithm
	}
	s := f / (2 + f)
	z := s * s
	series := mulAdd(z, mulAdd(z, mulAdd(z, mulAdd(z, mulAdd(z, mulAdd(z, r7, r6), r5), r4), r3), r2), r1)
	return assemble(k, f, s, float64(z*series), lost)
}

// Log2 returns the binary logarithm.
func Log2(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return mulAdd(Log(fraction), math.Log2E, float64(exponent))
}

// Log10 returns the decimal logarithm.
func Log10(x float64) float64 { return float64(Log(x) * math.Log10E) }

// logAtEdge is the logarithm of what is not both positive and finite.
func logAtEdge(x float64) float64 {
	if x == 0 {
		return math.Inf(-1)
	}
	return math.Sqrt(x) // NaN, or +Inf
}

func reduce(x float64) (k, f float64) {
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = fraction+fraction, exponent-1
	}
	return float64(exponent), fraction - 1
}

// assemble returns k·ln 2 + ln(1 + f) + extra, adding the small terms first. It
// writes 2s as f - f²/2 + s·f²/2, whose largest term is exact.
func assemble(k, f, s, r, extra float64) float64 {
	const (
		ln2High = 0x1.62e42feep-1
		ln2Low  = math.Ln2 - ln2High
	)
	halfSquare := float64(f / 2 * f)
	small := mulAdd(s, halfSquare+r, mulAdd(k, ln2Low, extra))
	return mulAdd(k, ln2High, f-(halfSquare-small))
}

// mulAdd rounds twice on every processor.
func mulAdd(a, b, c float64) float64 { return float64(a*b) + c }
