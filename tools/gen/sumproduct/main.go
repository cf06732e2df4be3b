// Command sumproduct generates the kernels of phy/internal/sumproduct, which says
// what each one does.
package main

import (
	"math"
	"strings"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

// A row has so many bytes. All kernels but Multiply take it a few vectors at a time.
const rowBytes, vectors = 8 * Lanes, 4

func main() {
	Main(func() {
		kernel := func(name, parameters string, body func()) {
			Kernel("kernelsFor."+name, "func("+strings.ReplaceAll(parameters, "Row", "[32]float64")+")", body)
		}
		kernel("Multiply", "dst, a, b []Row, sums []int32", multiply)
		kernel("Rescale", "metrics []Row, factor, valid *Row, top, floor float64", inParts(part.rescale))
		kernel("Likelihoods", "dst, llrs []Row, valid *Row, certain, limit float64", inParts(part.likelihoods))
		kernel("LLR", "dst *Row, p []Row, valid *Row, certain float64", inParts(part.llr))
		kernel("Invert", "entries, magnitudes []Row, a, b, c, d, bound *Row, limit float64", inParts(part.invert))
		kernel("AddError", "tried, later, growth []Row, unit, bound *Row", inParts(part.addError))
		kernel("AddRounding", "growth, earlier []Row, bound *Row, rounding float64", inParts(part.addRounding))
	})
}

func multiply() {
	dst, a, b, sums := Base("dst"), Base("a"), Base("b"), Base("sums")
	Loop(Len("dst"), 1, func() {
		sum, terms := Zeros(Parts(8)), LoadInt(sums, Int32)
		Advance(4, sums)
		Loop(terms, 1, func() {
			x, y := Address(a.Idx(LoadInt(sums, Int32), 1)), Address(b.Idx(LoadInt(sums.Offset(4), Int32), 1))
			for i, v := range sum.Vectors() {
				Update(AddD, v, Do(MulD, Read(x.Offset(i*ISA.Bytes), 1), Read(y.Offset(i*ISA.Bytes), 1)))
			}
			Advance(8, sums)
		})
		Store(sum, dst)
		Advance(rowBytes, dst)
	})
}

// A part is the vectors at one offset in every row.
type part struct{ offset Int }

func inParts(body func(part)) func() {
	return func() {
		p := part{NewInt(0)}
		Repeat(func() Condition {
			body(p)
			Modify(IntAdd, p.offset, vectors*ISA.Bytes)
			return Is(p.offset, Less, rowBytes)
		})
	}
}

func (p part) at(name string) Mem     { return Address(Base(name).Idx(p.offset, 1)) }
func (p part) read(name string) Value { return read(p.at(name)) }
func (p part) require(m Mask)         { Store(Where(m, p.read("valid")), p.at("valid")) }

// eachRow runs body for each row of a slice, and moves the addresses on by a row.
func eachRow(name string, body func(), addresses ...Mem) {
	Loop(Len(name), 1, func() {
		body()
		Advance(rowBytes, addresses...)
	})
}

func read(at Mem) Value       { return Read(at, vectors) }
func double(x float64) Value  { return Constant(x) }
func abs(v Value) Value       { return Do(And, v, Constant[int64](math.MaxInt64)) }
func negative(v Value) Value  { return Do(Xor, v, Constant[int64](math.MinInt64)) }
func saturated(v Value) Value { return Do(Or, Do(Xor, v, abs(v)), Do(MinD, abs(v), Scalar("certain"))) }

func (p part) rescale() {
	metrics, one, infinity := p.at("metrics"), Constant[int64](1), double(math.Inf(1))
	most, least := Zeros(vectors), Do(Or, Zeros(vectors), infinity)
	eachRow("metrics", func() {
		v := read(metrics)
		Update(MaxD, most, v)
		Set(least, Do(BelowD, Do(Sub64, v, one), least)) // less 1, the bits of 0 are NaN
	}, metrics)
	power := Do(And, most, infinity) // whose bits are those of the exponent
	factor := Do(MinD, Do(DivD, Do(MulD, Scalar("top"), double(0.5)), power), double(0x1p1023))
	Store(factor, p.at("factor"))
	p.require(Compare(AtLeastD, Do(MulD, Do(Add64, least, one), factor), Scalar("floor")))
	metrics = p.at("metrics")
	eachRow("metrics", func() { Store(Do(MulD, read(metrics), factor), metrics) }, metrics)
}

func (p part) likelihoods() {
	dst, llrs, total := p.at("dst"), p.at("llrs"), Zeros(vectors)
	eachRow("llrs", func() {
		Store(saturated(read(llrs)), llrs)
		finite := func(v Value) Value { return Where(Compare(GreaterD, Scalar("certain"), abs(read(llrs))), v) }
		Update(AddD, total, finite(abs(read(llrs))))
		against := finite(exp(negative(Do(MinD, abs(read(llrs)), Scalar("limit")))))
		one := Compare(GreaterD, double(0), read(llrs))
		Store(Select(one, against, double(1)), dst)
		Store(Select(one, double(1), against), dst.Offset(rowBytes))
		Advance(rowBytes, dst)
	}, llrs, dst)
	p.require(Compare(AtLeastD, Scalar("limit"), total))
}

func (p part) llr() {
	zero, one := p.at("p"), p.at("p").Offset(rowBytes)
	p.require(Compare(GreaterD, Do(AddD, read(zero), read(one)), double(0)))
	Store(saturated(Do(SubD, log(read(zero)), log(read(one)))), p.at("dst"))
}

func (p part) invert() {
	determinant := Do(SubD, Do(MulD, p.read("a"), p.read("d")), Do(MulD, p.read("b"), p.read("c")))
	delta := Do(DivD, double(1), determinant)
	Store(Select(Compare(AtLeastD, Scalar("limit"), abs(delta)), p.read("bound"), double(math.Inf(1))), p.at("bound"))
	for i, name := range []string{"d", "b", "c", "a"} {
		entry := Do(MulD, p.read(name), delta)
		if name == "b" || name == "c" {
			entry = negative(entry)
		}
		Store(entry, p.at("entries").Offset(i*rowBytes))
		Store(abs(entry), p.at("magnitudes").Offset(i*rowBytes))
	}
}

func (p part) addError() {
	tried, later, growth, unit, bound := p.at("tried"), p.at("later"), p.at("growth"), p.at("unit"), p.read("bound")
	eachRow("tried", func() {
		want := Do(MulD, read(later), read(unit))
		weight := Do(DivD, read(growth), want)
		Update(AddD, bound, Do(MulD, weight, abs(Do(SubD, read(tried), want))))
		Store(weight, tried)
	}, tried, later, growth)
	Store(bound, p.at("bound"))
}

func (p part) addRounding() {
	growth, earlier, total := p.at("growth"), p.at("earlier"), Zeros(vectors)
	eachRow("growth", func() {
		v := Do(AddD, Do(MulD, read(growth), read(earlier)), double(1))
		Store(v, growth)
		Update(AddD, total, v)
	}, growth, earlier)
	Store(Do(AddD, Do(MulD, total, Scalar("rounding")), p.read("bound")), p.at("bound"))
}
