// Command noise generates the kernels of phy/noise, whose Go twins explain the
// arithmetic.
package main

import (
	"math"
	"slices"

	. "github.com/softflow-fec/softflow/tools/gen/vec"
)

const row = 4 * Lanes // bytes

func main() {
	Main(func() {
		Kernel("kernelsFor.draw", "func(words []uint32, state *[4][32]uint32)", draw)
		Kernel("kernelsFor.slice", "func(bits *[32]uint32, words []uint32)", slice)
		Kernel("kernelsFor.below", "func(bits, words []uint32, threshold uint32)", below)
		Kernel("kernelsFor.gaussians", "func(dst, src []float32, words []uint32, sigma float32)", gaussians)
		Kernel("kernelsFor.fade", "func(gains []float32, words []uint32)", fade)
	})
}

func draw() {
	n := min(ISA.Registers/8, Parts(4)) // the vectors of lanes whose state the registers hold
	for part := 0; part < row; part += n * ISA.Bytes {
		words, state := Base("words"), Base("state").Offset(part)
		var s [4]Value
		for i := range s {
			s[i] = Read(state.Offset(i*row), n)
		}
		Loop(Len("words"), Lanes, func() {
			Store(Do(Add32, RotateLeft(Do(Add32, s[0], s[3]), 7), s[0]), words.Offset(part))
			t := ShiftLeft(s[1], 4, 9)
			Update(Xor, s[3], s[1])
			if ISA == AVX512 {
				Set(s[1], Ternary(XorXor, s[1], s[2], s[0]))
				Set(s[2], Ternary(XorXor, s[2], t, s[0]))
			} else {
				Update(Xor, s[2], s[0])
				Update(Xor, s[1], s[2])
				Update(Xor, s[2], t)
			}
			Update(Xor, s[0], s[3])
			Set(s[3], RotateLeft(s[3], 11))
			Advance(row, words)
		})
		for i := range s {
			Store(s[i], state.Offset(i*row))
		}
	}
}

func slice() {
	bits, words := Base("bits"), Row(Base("words"), 4)
	for i := range 32 {
		StoreMask(Signs(ShiftLeft(words, 4, i), 4), bits.Offset(4*i))
	}
}

func below() {
	bits, words := Base("bits"), Base("words")
	Loop(Len("bits"), 1, func() {
		StoreMask(Signs(Do(Sub32, ShiftRight(Row(words, 4), 4, 1), Scalar("threshold")), 4), bits)
		Advance(4, bits)
		Advance(row, words)
	})
}

// A group is the offsets of some vectors that are worked on together, each in the first of a pair of rows.
type group []int

func (g group) read(from Mem) (v Value) {
	for _, at := range g {
		v = append(v, Read(from.Offset(at), 1)...)
	}
	return v
}

// eachGroup runs body on groups of up to n vectors, until count is used up. A pair of
// rows of words takes perPair off the count, and advance moves on by some pairs.
func eachGroup(count Int, perPair, n int, body func(group), advance func(pairs int)) {
	for _, pairs := range slices.Compact([]int{max(n/Parts(4), 1), 1}) {
		var offsets group
		for i := range pairs * Parts(4) {
			offsets = append(offsets, i/Parts(4)*2*row+i%Parts(4)*ISA.Bytes)
		}
		Loop(count, pairs*perPair, func() {
			for g := range slices.Chunk(offsets, n) {
				body(g)
			}
			advance(pairs)
		})
		Modify(IntAdd, count, pairs*perPair)
	}
}

func integer(x uint32) Value { return Reloaded(Data(x)) }
func float(x float32) Value  { return Reloaded(Data(x)) }

func radius(g group, words Mem) Value {
	const rootHalf = 0x3f3504f3
	coarse := Map(ToFloat, ShiftRight(g.read(words), 4, 1))
	fine := Do(SubF, Ternary(AndOr, g.read(words.Offset(row)), integer(511), float(1<<14)), float(1<<14-0x1p-10))
	u := Do(Sub32, Do(AddF, coarse, fine), integer(rootHalf+31<<23))
	f := Do(SubF, Do(Add32, Do(And, u, integer(1<<23-1)), integer(rootHalf)), float(1))
	exponent := Do(MulF, Map(ToFloat, ShiftSigned(u, 4, 23)), float(-2*math.Ln2))
	return Map(SqrtF, Do(AddF, Do(MulF, ReloadedHorner("logPoly", 7, f), f), exponent))
}

// gaussians works on the radius and the angle side by side, since either alone is one long chain.
// AVX-512 has the registers to hide that with more vectors instead.
func gaussians() {
	const ahead = 2048 // bytes; the processor's own prefetching does not reach as far
	dst, src, words, sigma := Base("dst"), Base("src"), Base("words"), Param("sigma")
	eachGroup(Len("dst"), 2*Lanes, map[InstructionSet]int{AVX2: 4, AVX512: 6, NEON: 4}[ISA], func(g group) {
		var r, cos, sin Value
		length := func() { r = radius(g, words) }
		angle := func() {
			t := Ternary(AndOr, ShiftRight(g.read(words.Offset(row)), 4, 8), integer(0x7ffffe), integer(0x3f800001))
			t = Do(SubF, t, float(1.5))
			square := Do(MulF, t, t)
			cos, sin = ReloadedHorner("cosPoly", 5, square), Do(MulF, ReloadedHorner("sinPoly", 4, square), t)
		}
		if ISA == AVX512 {
			length()
			angle()
		} else {
			Interleave(length, angle)
		}
		r = Ternary(AndXor, g.read(words.Offset(row)), integer(1<<31), r)
		for i, unit := range []Value{cos, sin} {
			noise := Do(MulF, r, unit, Reloaded(sigma))
			for j, v := range Do(AddF, noise, g.read(src.Offset(i*row))).Vectors() {
				Store(v, dst.Offset(i*row+g[j]))
			}
		}
	}, func(pairs int) {
		Advance(2*pairs*row, dst, src, words)
		Prefetch(2*pairs*row, dst.Offset(ahead), src.Offset(ahead))
	})
}

func fade() {
	gains, words := Base("gains"), Base("words")
	eachGroup(Len("gains"), Lanes, 8, func(g group) {
		Store(Do(MulF, radius(g, words), float(math.Sqrt2/2)), gains)
	}, func(pairs int) {
		Advance(pairs*row, gains)
		Advance(2*pairs*row, words)
	})
}
