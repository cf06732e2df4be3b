// Command noise generates the kernels of phy/noise, whose Go twins explain the
// arithmetic.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func main() {
	vec.Write(func(isa vec.ISA) {
		g := wide.Gen{ISA: isa}
		draw(g)
		slice(g)
		below(g)
		gaussians(g)
		fade(g)
	})
}

func rotate(g wide.Gen, v wide.Value, by int) wide.Value {
	if g.ISA == vec.AVX512 {
		return g.Shift(VPROLD, v, by)
	}
	return g.Do(wide.Or, g.Shift(VPSLLD, v, by), g.Shift(VPSRLD, v, 32-by))
}

// logic is (a first b) second c, and its truth table for AVX-512.
type logic struct {
	first, second wide.Mnemonic
	table         uint8
}

var xorXor, andOr, andXor = logic{wide.Xor, wide.Xor, 0x96}, logic{wide.And, wide.Or, 0xea}, logic{wide.And, wide.Xor, 0x6a}

// ternary leaves its result in a, and returns it.
func ternary(g wide.Gen, a, b, c wide.Value, op logic) wide.Value {
	if g.ISA == vec.AVX2 {
		wide.Update(op.first, a, b)
		wide.Update(op.second, a, c)
		return a
	}
	for i := range a {
		VPTERNLOGD(U8(op.table), c[i%len(c)], b[i%len(b)], a[i])
	}
	return a
}

func draw(g wide.Gen) {
	g.Func("draw", "func(words []uint32, state *[4][32]uint32)")
	// The state of two vectors of lanes is all that AVX2's registers can hold.
	for part := 0; part < wide.RowBytes; part += 2 * g.Bytes {
		words := wide.Base("words")
		state := Mem{Base: Load(Param("state"), GP64()), Disp: part}
		var s [4]wide.Value
		for i := range s {
			s[i] = g.Read(state.Offset(i*wide.RowBytes), 2)
		}
		wide.Loop(wide.Len("words"), wide.Lanes, func() {
			g.Store(g.Do(VPADDD, rotate(g, g.Do(VPADDD, s[0], s[3]), 7), s[0]), words.Offset(part))
			t := g.Shift(VPSLLD, s[1], 9)
			wide.Update(wide.Xor, s[3], s[1])
			ternary(g, s[1], s[2], s[0], xorXor)
			ternary(g, s[2], t, s[0], xorXor)
			wide.Update(wide.Xor, s[0], s[3])
			for i, v := range rotate(g, s[3], 11) {
				VMOVAPS(v, s[3][i])
			}
			wide.Advance(wide.RowBytes, words)
		})
		for i := range s {
			g.Store(s[i], state.Offset(i*wide.RowBytes))
		}
	}
	vec.End()
}

func slice(g wide.Gen) {
	g.Func("slice", "func(bits *[32]uint32, words []uint32)")
	bits, row := Mem{Base: Load(Param("bits"), GP64())}, g.Row(wide.Base("words"))
	for i := range 32 {
		g.StoreSigns(g.Shift(VPSLLD, row, i), bits.Offset(4*i))
	}
	vec.End()
}

func below(g wide.Gen) {
	g.Func("below", "func(bits, words []uint32, threshold uint32)")
	bits, words, threshold := wide.Base("bits"), wide.Base("words"), g.Scalar("threshold")
	wide.Loop(wide.Len("bits"), 1, func() {
		g.StoreSigns(g.Do(VPSUBD, g.Shift(VPSRLD, g.Row(words), 1), threshold), bits)
		wide.Advance(4, bits)
		wide.Advance(wide.RowBytes, words)
	})
	vec.End()
}

// readPairs loads one row of each of n successive pairs of rows.
func readPairs(g wide.Gen, from Mem, n int) wide.Value {
	var v wide.Value
	for i := range n {
		v = append(v, g.Row(from.Offset(2*i*wide.RowBytes))...)
	}
	return v
}

// radius takes its words from n pairs of rows.
func radius(g wide.Gen, words Mem, n int) wide.Value {
	const rootHalf = 0x3f3504f3
	coarse := g.Map(VCVTDQ2PS, g.Shift(VPSRLD, readPairs(g, words, n), 1))
	fine := ternary(g, readPairs(g, words.Offset(wide.RowBytes), n), g.Bits(511), g.Float(1<<14), andOr)
	fine = g.Do(VSUBPS, fine, g.Float(1<<14-0x1p-10))
	u := g.Do(VPSUBD, g.Do(VADDPS, coarse, fine), g.Bits(rootHalf+31<<23))
	exponent := g.Map(VCVTDQ2PS, g.Shift(VPSRAD, u, 23))
	exponent = g.Do(VMULPS, exponent, g.Float(-2*math.Ln2))
	f := g.Do(VPADDD, g.Do(wide.And, u, g.Bits(1<<23-1)), g.Bits(rootHalf))
	f = g.Do(VSUBPS, f, g.Float(1))
	return g.Map(VSQRTPS, g.Do(VADDPS, exponent, g.Do(VMULPS, g.Horner("logPoly", 7, f), f)))
}

func gaussians(g wide.Gen) {
	g.Func("gaussians", "func(dst, src []float32, words []uint32, sigma float32)")
	dst, src, words, count := wide.Base("dst"), wide.Base("src"), wide.Base("words"), wide.Len("dst")
	// Each pass takes as many pairs of rows as the registers allow, then fewer.
	for _, n := range map[vec.ISA][]int{vec.AVX2: {1}, vec.AVX512: {3, 1}}[g.ISA] {
		wide.Loop(count, 2*n*wide.Lanes, func() {
			wide.Prefetch(2*n*wide.RowBytes, dst, src)
			r := radius(g, words, n)
			b := readPairs(g, words.Offset(wide.RowBytes), n)
			t := ternary(g, g.Shift(VPSRLD, b, 8), g.Bits(0x7ffffe), g.Bits(0x3f800001), andOr)
			t = g.Do(VSUBPS, t, g.Float(1.5))
			r = ternary(g, b, g.Bits(1<<31), r, andXor)
			add := func(row int, unit wide.Value) {
				noise := g.Do(VMULPS, g.Do(VMULPS, r, unit), g.Scalar("sigma"))
				for i := range n {
					at := (2*i + row) * wide.RowBytes
					g.Store(g.Do(VADDPS, noise[i*g.Parts():][:g.Parts()], g.Row(src.Offset(at))), dst.Offset(at))
				}
			}
			// AVX2 has no room to keep t beside its square.
			square := g.Do(VMULPS, t, t)
			spill := AllocLocal(len(t) * g.Bytes)
			g.Store(t, spill)
			add(0, g.Horner("cosPoly", 5, square))
			sin := g.Horner("sinPoly", 4, square)
			add(1, g.Do(VMULPS, sin, g.Read(spill, len(t))))
			wide.Advance(2*n*wide.RowBytes, dst, src, words)
		})
		ADDQ(U32(2*n*wide.Lanes), count)
	}
	vec.End()
}

func fade(g wide.Gen) {
	g.Func("fade", "func(gains []float32, words []uint32)")
	gains, words := wide.Base("gains"), wide.Base("words")
	wide.Loop(wide.Len("gains"), wide.Lanes, func() {
		g.Store(g.Do(VMULPS, radius(g, words, 1), g.Float(math.Sqrt2/2)), gains)
		wide.Advance(wide.RowBytes, gains)
		wide.Advance(2*wide.RowBytes, words)
	})
	vec.End()
}
