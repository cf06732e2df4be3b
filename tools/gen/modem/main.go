// Command modem generates the kernels of phy/modem, whose Go twins explain the
// arithmetic.
package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

// vectors is how many a pass takes: enough to hide the polynomial's latency.
const vectors = 4

func main() {
	Main(func() {
		const folding = "func(dst, table, prior []float32)"
		Kernel("kernelsFor.metrics", "func(table, i, q, gains []float32, points [][3]float32, precision float32)", metrics)
		Kernel("kernelsFor.foldMax", folding, func() { fold(func(zero, one Value) Value { return Do(MaxF, zero, one) }) })
		Kernel("kernelsFor.foldExact", folding, func() { fold(maxStar) })
		Kernel("kernelsFor.subtract", "func(dst, a, b []float32)", subtract)
	})
}

// each runs body on n vectors at a time, over as many values as a slice argument has.
func each(slice string, n int, body func(), addresses ...Mem) {
	Loop(Len(slice), n*ISA.Bytes/4, func() {
		body()
		Advance(n*ISA.Bytes, addresses...)
	})
}

func metrics() {
	n := ISA.Registers / 8 // vectors of each of three values
	table, i, q, gains, planeBytes := Base("table"), Base("i"), Base("q"), Base("gains"), Calc(IntMul, Len("gains"), 4)
	each("gains", n, func() {
		weight := Do(MulF, Read(gains, n), Scalar("precision"))
		weighted := func(from Mem) Value {
			return Do(MaxF, Do(BelowF, Do(MulF, Read(from, n), weight), Float(1e36)), Float(-1e36))
		}
		u, v, w := weighted(i), weighted(q), weighted(gains)
		point, plane := Base("points"), Address(table)
		Loop(Len("points"), 1, func() {
			times := func(x Value, part int) Value { return Do(MulF, x, Broadcast(point.Offset(4*part), 4)) }
			Store(Do(SubF, Do(AddF, times(u, 0), times(v, 1)), times(w, 2)), plane)
			Advance(planeBytes, plane)
			Advance(3*4, point)
		})
	}, table, i, q, gains)
}

func fold(sum func(zero, one Value) Value) {
	dst, zeros, left := Base("dst"), Base("table"), Len("dst")
	ones := Address(zeros.Idx(left, 4))
	Repeat(func() Condition {
		prior := Base("prior")
		each("prior", vectors, func() {
			applyPrior := func(op, clip Op, from Mem) Value {
				charge := Do(clip, Read(prior, vectors), Bits(0))
				return Do(op, Read(from, vectors), charge)
			}
			Store(sum(applyPrior(AddF, MinF, zeros), applyPrior(SubF, MaxF, ones)), dst)
		}, dst, zeros, ones, prior)
		Modify(IntSub, left, Len("prior"))
		return Is(left, Greater, 0)
	})
}

func maxStar(zero, one Value) Value {
	high := Do(MaxF, zero, one)
	p := Horner("rootPoly", 10, Do(MinF, Do(SubF, high, Do(MinF, zero, one)), Float(14)))
	for range 3 {
		p = Do(MulF, p, p)
	}
	return Do(AddF, high, p)
}

func subtract() {
	dst, a, b := Base("dst"), Base("a"), Base("b")
	each("dst", vectors, func() { Store(Do(SubF, Read(a, vectors), Read(b, vectors)), dst) }, dst, a, b)
}
