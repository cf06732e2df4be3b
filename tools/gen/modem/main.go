// Command modem generates the kernels of phy/modem, whose Go twins explain the
// arithmetic.
package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

// vectors is how many a pass takes: enough to hide the polynomial's latency.
const vectors = 8

func main() {
	Main(func() {
		const folding = "func(dst, table, prior []float32)"
		Kernel("kernelsFor.metrics", "func(table, i, q, gains []float32, points [][3]float32, precision float32)", metrics)
		Kernel("kernelsFor.foldMax", folding, func() { fold(maximum) })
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

// terms returns the two metrics that are summed in the vector at an offset, with their priors.
type terms func(at int) (zero, one Value)

func fold(sum func(dst Mem, of terms)) {
	dst, zeros, left := Base("dst"), Base("table"), Len("dst")
	ones := Address(zeros.Idx(left, 4))
	Repeat(func() Condition {
		prior := Base("prior")
		each("prior", vectors, func() {
			sum(dst, func(at int) (zero, one Value) {
				l := Read(prior.Offset(at), 1)
				return Do(AddF, Do(MinF, l, Bits(0)), Read(zeros.Offset(at), 1)), Do(SubF, Read(ones.Offset(at), 1), Do(MaxF, l, Bits(0)))
			})
		}, dst, zeros, ones, prior)
		Modify(IntSub, left, Len("prior"))
		return Is(left, Greater, 0)
	})
}

func maximum(dst Mem, of terms) {
	for at := 0; at < vectors*ISA.Bytes; at += ISA.Bytes {
		zero, one := of(at)
		Store(Do(MaxF, zero, one), dst.Offset(at))
	}
}

func maxStar(dst Mem, of terms) {
	var high, gap Value
	for i := range vectors {
		zero, one := of(i * ISA.Bytes)
		high = append(high, Do(MaxF, zero, one)...)
		gap = append(gap, Do(SubF, high[i:], Do(MinF, zero, one))...)
	}
	p := ReloadedHorner("rootPoly", 10, Do(MinF, gap, Reloaded(Data[float32](14))))
	for range 3 {
		p = Do(MulF, p, p)
	}
	Store(Do(AddF, high, p), dst)
}

func subtract() {
	dst, a, b := Base("dst"), Base("a"), Base("b")
	each("dst", vectors, func() { Store(Do(SubF, Read(a, vectors), Read(b, vectors)), dst) }, dst, a, b)
}
