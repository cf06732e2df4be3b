package reedsolomon

import "math/bits"

// An element of a field is a polynomial in α, with a coefficient in each bit.
type element = uint16

// A field multiplies by logarithms to the base β = α^step, so that the generator's roots
// are consecutive powers whatever the step.
type field struct {
	order int // of β, 2^m - 1
	// The logarithm of 0 is 2·order, and exp is 0 from there on, so a product needs no test for 0.
	log []int32
	exp []element
}

func timesAlpha(x, polynomial int) int { return min(x<<1, x<<1^polynomial) }

// isPrimitive reports whether the powers of α are all the elements but 0.
func isPrimitive(polynomial int) bool {
	order, x := 1<<(bits.Len(uint(polynomial))-1)-1, 1
	for power := 1; power <= order; power++ {
		if x = timesAlpha(x, polynomial); x == 1 {
			return power == order
		}
	}
	return false
}

func newField(polynomial, step int) field {
	order := 1<<(bits.Len(uint(polynomial))-1) - 1
	alphas := make([]element, order)
	for i, x := 0, 1; i < order; i, x = i+1, timesAlpha(x, polynomial) {
		alphas[i] = element(x)
	}
	f := field{order: order, log: make([]int32, order+1), exp: make([]element, 4*order+1)}
	f.log[0] = int32(2 * order)
	for i := range order {
		x := alphas[f.reduce(i, step)]
		f.log[x], f.exp[i], f.exp[i+order] = int32(i), x, x
	}
	return f
}

// reduce returns the exponent from 0 to order - 1 that equals a·b.
func (f *field) reduce(a, b int) int {
	order := int64(f.order)
	return int((int64(a)*int64(b)%order + order) % order)
}

// power returns β^(a·b).
func (f *field) power(a, b int) element { return f.exp[f.reduce(a, b)] }

func (f *field) mul(a, b element) element { return f.exp[f.log[a]+f.log[b]] }

// div returns a/b, where b is not 0.
func (f *field) div(a, b element) element { return f.exp[f.log[a]+int32(f.order)-f.log[b]] }

// addScaled adds factor times src to dst.
func (f *field) addScaled(dst, src []element, factor element) {
	scaled, log := f.exp[f.log[factor]:], f.log
	for i, x := range src[:len(dst)] {
		dst[i] ^= scaled[log[x]]
	}
}

// timesBinomial multiplies a polynomial, whose constant comes first, by 1 + a·x.
func (f *field) timesBinomial(p []element, a element) []element {
	p = append(p, 0)
	for i := len(p) - 1; i > 0; i-- {
		p[i] ^= f.mul(p[i-1], a)
	}
	return p
}

// coefficient returns that of x^k in the product of a and b, where k < len(b).
func (f *field) coefficient(a, b []element, k int) (sum element) {
	exp, log := f.exp, f.log
	for i, x := range a[:min(len(a), k+1)] {
		sum ^= exp[log[x]+log[b[k-i]]]
	}
	return sum
}

// evaluate returns p(β^exponent), for an exponent from 0 to order - 1.
func (f *field) evaluate(p []element, exponent int) (sum element) {
	exp, log, power := f.exp, f.log, 0
	for _, x := range p {
		sum ^= exp[int(log[x])+power]
		if power += exponent; power >= f.order {
			power -= f.order
		}
	}
	return sum
}

// A basis translates the symbols that are sent into elements, and back. Both maps are linear
// in the bits, so they serve the values of errors too.
type basis struct{ toElement, toSymbol [256]byte }

// newDualBasis returns the basis of CCSDS 131.0-B: bit j of the symbol for z, counted from the
// highest, is the trace of z·α^(117·j).
func newDualBasis() *basis {
	f, b := newField(ccsdsPolynomial, 1), new(basis)
	for z := range element(256) {
		var symbol element
		for j := range 8 {
			var trace element
			for i, x := 0, f.mul(z, f.power(117, j)); i < 8; i, x = i+1, f.mul(x, x) {
				trace ^= x
			}
			symbol = symbol<<1 | trace
		}
		b.toSymbol[z], b.toElement[symbol] = byte(symbol), byte(z)
	}
	return b
}
