// Command modem generates the kernels of phy/modem, whose Go twins explain the
// arithmetic.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// vectors is how many a pass takes: enough to hide the polynomial's latency.
const vectors = 4

type gen struct{ wide.Gen }

func main() {
	vec.Write(func(isa vec.ISA) {
		g := gen{wide.Gen{ISA: isa}}
		g.metrics()
		g.fold("foldMax", func(zero, one wide.Value) wide.Value { return g.Do(VMAXPS, zero, one) })
		g.fold("foldExact", g.maxStar)
		g.subtract()
	})
}

// each runs body over as many values as a slice parameter has.
func (g gen) each(slice string, body func(), addresses ...Mem) {
	wide.Loop(wide.Len(slice), vectors*g.Bytes/4, func() {
		body()
		wide.Advance(vectors*g.Bytes, addresses...)
	})
}

func (g gen) metrics() {
	const n = 2 // vectors of each of three values are what AVX2's registers hold
	g.Func("metrics", "func(table, i, q, gains []float32, points [][3]float32, precision float32)")
	table, i, q, gains, planeLen := wide.Base("table"), wide.Base("i"), wide.Base("q"), wide.Base("gains"), wide.Len("gains")
	wide.Loop(wide.Len("gains"), n*g.Bytes/4, func() {
		weight := g.Do(VMULPS, g.Read(gains, n), g.Scalar("precision"))
		weighed := func(from Mem) wide.Value {
			return g.Do(VMAXPS, g.Do(VMINPS, g.Do(VMULPS, g.Read(from, n), weight), g.Float(1e36)), g.Float(-1e36))
		}
		u, v, w := weighed(i), weighed(q), weighed(gains)
		point, plane := wide.Base("points"), Mem{Base: GP64()}
		MOVQ(table.Base, plane.Base)
		wide.Loop(wide.Len("points"), 1, func() {
			times := func(x wide.Value, part int) wide.Value { return g.Do(VMULPS, x, g.Broadcast(point.Offset(4*part))) }
			g.Store(g.Do(VSUBPS, g.Do(VADDPS, times(u, 0), times(v, 1)), times(w, 2)), plane)
			LEAQ(plane.Idx(planeLen, 4), plane.Base)
			wide.Advance(3*4, point)
		})
		wide.Advance(n*g.Bytes, table, i, q, gains)
	})
	vec.End()
}

func (g gen) fold(name string, sum func(zero, one wide.Value) wide.Value) {
	g.Func(name, "func(dst, table, prior []float32)")
	dst, zeros, ones, left := wide.Base("dst"), wide.Base("table"), Mem{Base: GP64()}, wide.Len("dst")
	LEAQ(zeros.Idx(left, 4), ones.Base)
	Label("plane")
	prior := wide.Base("prior")
	g.each("prior", func() {
		weigh := func(op, clip wide.Mnemonic, from Mem) wide.Value {
			charge := g.Do(clip, g.Read(prior, vectors), g.Zeros(1))
			return g.Do(op, g.Read(from, vectors), charge)
		}
		g.Store(sum(weigh(VADDPS, VMINPS, zeros), weigh(VSUBPS, VMAXPS, ones)), dst)
	}, dst, zeros, ones, prior)
	SUBQ(wide.Len("prior"), left)
	JG(LabelRef("plane"))
	vec.End()
}

func (g gen) maxStar(zero, one wide.Value) wide.Value {
	high := g.Do(VMAXPS, zero, one)
	gap := g.Do(VMINPS, g.Do(VSUBPS, high, g.Do(VMINPS, zero, one)), g.Float(14))
	p := g.Horner("rootPoly", 10, gap)
	for range 3 {
		p = g.Do(VMULPS, p, p)
	}
	return g.Do(VADDPS, high, p)
}

func (g gen) subtract() {
	g.Func("subtract", "func(dst, a, b []float32)")
	dst, a, b := wide.Base("dst"), wide.Base("a"), wide.Base("b")
	g.each("dst", func() { g.Store(g.Do(VSUBPS, g.Read(a, vectors), g.Read(b, vectors)), dst) }, dst, a, b)
	vec.End()
}
