// Command softbit generates the kernels of phy/internal/softbit. Each follows its
// twin in portable.go operation by operation.
package main

import (
	"math"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

const (
	signBit  = 1 << 63
	mantissa = 52
	bias     = 1023
	rounder  = 1 << mantissa
	limit    = 600
)

func main() {
	Main(func() {
		Kernel("byLevel.large", "func(llrs []float64) bool", large)
		Kernel("byLevel.split", "func(t, p, llrs []float64)", split)
		Kernel("byLevel.join", "func(out []float64, stride, n int, t, p []float64, taps []int, sign float64)", join)
		Kernel("byLevel.minSum", "func(out []float64, stride, n int, llrs []float64, taps []int, sign float64)", minSum)
		Kernel("byLevel.advance", "func(state, spare []float64, masks []uint64, plan []uint32, t, p []float64, row, steps int)", advance)
	})
}

// width is as many vectors as the registers let a kernel take at a time.
func width() int { return ISA.Registers / 8 }

func number(x float64) Value { return Constant(x) }
func bits(x uint64) Value    { return Constant(x) }

func add(a, b Value) Value { return Do(AddD, a, b) }
func sub(a, b Value) Value { return Do(SubD, a, b) }
func mul(a, b Value) Value { return Do(MulD, a, b) }
func abs(a Value) Value    { return Do(And, a, bits(signBit-1)) }
func sign(a Value) Value   { return Do(And, a, bits(signBit)) }

// horner continues the polynomial sum in x with more coefficients.
func horner(sum, x Value, coefficients ...float64) Value {
	for _, c := range coefficients {
		sum = add(mul(sum, x), number(c))
	}
	return sum
}

// each runs body for n values, so many vectors at a time, and moves the addresses along.
func each(n Int, vectors int, body func(), addresses ...Mem) {
	Loop(n, vectors*ISA.Bytes/8, func() {
		body()
		Advance(vectors*ISA.Bytes, addresses...)
	})
}

func large() {
	// As integers, the limit less a size that is beyond it or NaN is negative.
	llrs, seen, found := Base("llrs"), Zeros(width()), NewInt(0)
	each(Len("llrs"), width(), func() { Update(Or, seen, Do(Sub64, number(limit), abs(Read(llrs, width())))) }, llrs)
	SetIf(AnyBit(sign(Tree(Or, seen.Vectors()...))), found, NewInt(1))
	Return("ret", found)
}

func split() {
	const a = math.Ln2
	t, p, llrs := Base("t"), Base("p"), Base("llrs")
	each(Len("llrs"), width(), func() {
		y := Do(MinD, mul(abs(Read(llrs, width())), number(math.Log2E)), number(bias))
		k := add(y, number(rounder))
		r := sub(y, sub(k, number(rounder)))
		s := Do(Sub64, bits(bias<<mantissa), ShiftLeft(k, 8, mantissa))
		z := mul(r, r)
		even := horner(number(30/a), z, 3360/(a*a*a), 30240/(a*a*a*a*a))
		odd := mul(horner(add(z, number(420/(a*a))), z, 15120/(a*a*a*a)), r)
		sEven, sOdd := mul(s, even), mul(s, odd)
		mean, doubt := add(sub(even, sEven), add(odd, sOdd)), sub(sEven, sOdd)
		scale := Do(DivD, number(1), add(mean, add(doubt, doubt)))
		Store(Do(Xor, mul(mean, scale), sign(Read(llrs, width()))), t)
		Store(mul(doubt, scale), p)
	}, t, p, llrs)
}

// sum describes a kernel that folds the taps of its inputs: first starts from one, next
// takes in another, and last gives the result.
func sum(vectors int, first, next func(tap Int), last func() Value, inputs ...Mem) {
	out, stride, taps, others := Base("out"), Arg("stride"), Base("taps"), Calc(IntSub, Len("taps"), 1)
	each(Arg("n"), vectors, func() {
		tap := Address(taps)
		first(LoadInt(tap, Int64))
		Loop(NewInt(others), 1, func() {
			Advance(8, tap)
			next(LoadInt(tap, Int64))
		})
		StoreApart(last(), out, stride)
	}, inputs...)
}

func join() {
	const vectors = 4
	t, p := Base("t"), Base("p")
	var mean, doubt Value
	sum(vectors, func(tap Int) {
		mean, doubt = Read(t.Idx(tap, 8), vectors), Read(p.Idx(tap, 8), vectors)
	}, func(tap Int) {
		Update(AddD, doubt, mul(abs(mean), Read(p.Idx(tap, 8), vectors)))
		Update(MulD, mean, Read(t.Idx(tap, 8), vectors))
	}, func() (out Value) {
		// Sixteen registers hold the temporaries of only one vector at a time, and
		// the signs only within k and z. The result is odd in both, so that is exact.
		var ks, zs []Value
		for i, mean := range mean.Vectors() {
			k, z := reduce(abs(mean), doubt[i:i+1])
			negative := sign(Do(Xor, mean, Scalar("sign")))
			ks, zs = append(ks, Do(Xor, k, negative)), append(zs, Do(Xor, z, negative))
		}
		for i, z := range zs {
			out = append(out, add(twiceAtanh(z), mul(ks[i], number(math.Ln2)))...)
		}
		return out
	}, t, p)
}

func reduce(t, p Value) (k, z Value) {
	high := add(t, p)
	exponent := Do(And, Do(Add64, Do(Sub64, high, p), bits(1<<(mantissa-1))), bits(^uint64(1<<mantissa-1)))
	low := Do(Add64, p, exponent)
	z = Do(DivD, add(t, sub(p, low)), add(high, low))
	return WholeToDouble(ShiftRight(exponent, 8, mantissa)), z
}

func twiceAtanh(z Value) Value {
	w := mul(z, z)
	w2 := mul(w, w)
	line := func(slope, offset float64) Value { return horner(number(slope), w, offset) }
	high := add(mul(line(0.20006161637933598, 0.22146856889307176), w2), line(0.28572776179801385, 0.39999990209675224))
	return mul(add(mul(high, w2), line(0.6666666668652699, 2)), z)
}

func minSum() {
	llrs := Base("llrs")
	var least, signs Value
	sum(width(), func(tap Int) {
		signs = Read(llrs.Idx(tap, 8), width())
		least = abs(signs)
	}, func(tap Int) {
		l := Read(llrs.Idx(tap, 8), width())
		Update(MinD, least, abs(l))
		Update(Xor, signs, l)
	}, func() Value { return Do(Xor, least, sign(Do(Xor, signs, Scalar("sign")))) }, llrs)
}
