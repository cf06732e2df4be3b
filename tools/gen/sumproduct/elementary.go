package main

import (
	"math"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

// Adding whole to a number rounds it to an integer, which the sum has in its lowest bits.
const whole, bias, fractionBits = 0x1.8p52, 1023, 52

// exp is elementary.Exp, for x within ±690.
func exp(x Value) Value {
	const ln2High = 0x1.62e42fefa3p-1
	biased := Do(AddD, Do(MulD, x, double(math.Log2E)), double(whole))
	k := Do(SubD, biased, double(whole))
	r := Do(MulD, FusedD(k, double(ln2High-math.Ln2), FusedD(k, double(-ln2High), x)), double(1.0/16))
	taylor := double(1.0 / 40320)
	for _, factorial := range []float64{5040, 720, 120, 24, 6, 2, 1} {
		taylor = FusedD(taylor, r, double(1/factorial))
	}
	m := Do(MulD, r, taylor)
	for range 3 {
		m = Do(MulD, m, Do(AddD, m, double(2)))
	}
	return Do(Add64, FusedD(m, Do(AddD, m, double(2)), double(1)), ShiftLeft(biased, 8, fractionBits))
}

// log is elementary.Log, for 0 and the normal numbers.
func log(x Value) Value {
	const ln2High = 0x1.62e42feep-1
	mulAdd := func(a, b, c Value) Value { return Do(AddD, Do(MulD, a, b), c) }
	// The sum carries into the exponent where the fraction is √2 or more.
	biased := ShiftRight(Do(Add64, x, Constant(math.Float64bits(1)-math.Float64bits(math.Sqrt2/2))), 8, fractionBits)
	f := Do(SubD, Do(Sub64, Do(Add64, x, double(1)), ShiftLeft(biased, 8, fractionBits)), double(1))
	s := Do(DivD, f, Do(AddD, f, double(2)))
	z := Do(MulD, s, s)
	w := Do(MulD, z, z)
	series := func(x Value, coefficients ...float64) Value {
		sum := double(coefficients[0])
		for _, c := range coefficients[1:] {
			sum = mulAdd(w, sum, double(c))
		}
		return Do(MulD, x, sum)
	}
	r := Do(AddD, series(z, 1.479819860511658591e-01, 1.818357216161805012e-01, 2.857142874366239149e-01, 6.666666666666735130e-01),
		series(w, 1.531383769920937332e-01, 2.222219843214978396e-01, 3.999999999940941908e-01))
	k, halfSquare := Do(SubD, Do(Or, biased, double(whole)), double(whole+bias)), Do(MulD, f, double(0.5), f)
	small := mulAdd(s, Do(AddD, halfSquare, r), Do(MulD, k, double(math.Ln2-ln2High)))
	sum := mulAdd(k, double(ln2High), Do(SubD, f, Do(SubD, halfSquare, small)))
	return Select(Compare(EqualD, x, double(0)), double(math.Inf(-1)), sum)
}
