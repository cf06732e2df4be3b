// Command scatter generates the kernels of phy/internal/scatter.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func main() { vec.Write(func(isa vec.ISA) { quantise(wide.Gen{ISA: isa}) }) }

// A quantiser emits the kernel that quantises frames into rows. It takes four
// values of each frame at a time.
type quantiser struct {
	wide.Gen
	frames        Mem
	stride, three Register // one frame and three, in bytes
	nans          wide.Value
}

// firstLane returns that of 128 bits of a vector of floats. A pack joins two
// vectors within each 128 bits, so the one gets the first four frames of every
// eight and the other the rest.
func (q quantiser) firstLane(vector, part int) int { return vector/2*q.Bytes/2 + 8*part + vector%2*4 }

// four returns where the values of four frames are, from a lane on.
func (q quantiser) four(lane Register) []Mem {
	IMULQ(q.stride, lane)
	ADDQ(q.frames.Base, lane)
	first := Mem{Base: lane}
	return []Mem{first, first.Idx(q.stride, 1), first.Idx(q.stride, 2), first.Idx(q.three, 1)}
}

// columns returns one vector of each of the four rows.
func (q quantiser) columns(vector int) []wide.Value {
	v := wide.Value{q.Reg(), q.Reg(), q.Reg(), q.Reg()}
	for part := range q.Bytes / 16 {
		lane := GP64()
		MOVQ(U32(q.firstLane(vector, part)), lane)
		for i, from := range q.four(lane) {
			q.LoadPart(v[i], part, from)
		}
	}
	return q.TransposeParts(v)
}

// shorten gives what lanes.Ops.Quantise does for two vectors, within ±most. A float too
// large for an int32 becomes its least value, whose magnitude is the greatest.
func (q quantiser) shorten(v wide.Value, perUnit, most Mem) wide.Value {
	if flags := q.Compare(wide.Unordered, v[:1], v[1:])[0]; q.ISA == vec.AVX512 {
		VMOVAPS(q.Bits(1)[0], flags, q.nans[0])
	} else {
		VORPS(flags, q.nans[0], q.nans[0])
	}
	pack := func(two wide.Value) wide.Value { return q.Do(VPACKSSDW, two[:1], two[1:]) }
	// Adding 0 turns -0 into 0.
	signs, one, limit := pack(q.Do(VADDPS, v, q.Zeros(1))), q.Bits(0x10001), q.Reg()
	for i := range v {
		VMULPS(perUnit.Offset(i*q.Bytes), v[i], v[i])
	}
	VPBROADCASTW(most, limit)
	magnitude := q.Map(VPABSW, pack(q.Map(VCVTPS2DQ, v)))
	magnitude = q.Do(VPMAXUW, q.Do(VPMINUW, magnitude, wide.Value{limit}), one)
	if q.ISA == vec.AVX2 {
		VPSIGNW(signs[0], magnitude[0], magnitude[0])
		return magnitude
	}
	return q.Do(VPMULLW, magnitude, q.Do(VPMAXSW, q.Do(VPMINSW, signs, one), q.Bits(1<<32-1)))
}

func quantise(g wide.Gen) {
	const targetBytes = 8
	g.Func("quantise", "func(fixed []int16, frames []float32, stride int, targets []struct{ Row int32; Limit int16 }, perUnit [32]float32) (nan bool)")
	q := quantiser{g, wide.Base("frames"), wide.Scaled("stride", 4), GP64(), g.Zeros(1)}
	LEAQ(Mem{Base: q.stride}.Idx(q.stride, 2), q.three)
	fixed, targets, given := wide.Base("fixed"), wide.Base("targets"), wide.Array(Param("perUnit").Index(0))
	perUnit, fetched := Mem{Base: GP64()}, GP64()
	LEAQ(AllocLocal(wide.RowBytes+64).Offset(63), perUnit.Base)
	ANDQ(I8(-64), perUnit.Base)
	for vector := range g.Parts() {
		v := g.Reg()
		for part := range g.Bytes / 16 {
			g.LoadPart(v, part, given.Offset(4*q.firstLane(vector, part)))
		}
		VMOVUPS(v, perUnit.Offset(vector*g.Bytes))
	}

	XORQ(fetched, fetched)
	wide.Loop(wide.Len("targets"), 4, func() {
		// A line of a frame lasts four rounds, so each prefetches for eight frames.
		for range 2 {
			for _, later := range q.four(wide.Clone(fetched)) {
				PREFETCHT0(later.Offset(256))
			}
			ADDQ(U32(4), fetched)
		}
		ANDQ(U32(wide.Lanes-1), fetched)
		for vector := 0; vector < g.Parts(); vector += 2 {
			first, second := q.columns(vector), q.columns(vector+1)
			for i := range first {
				target, row := targets.Offset(i*targetBytes), GP64()
				MOVL(target, row.As32())
				SHLQ(U8(6), row)
				shorts := q.shorten(append(first[i], second[i]...), perUnit.Offset(vector*g.Bytes), target.Offset(4))
				g.Store(shorts, fixed.Idx(row, 1).Offset(vector/2*g.Bytes))
			}
		}
		wide.Advance(4*4, q.frames)
		wide.Advance(4*targetBytes, targets)
	})
	g.TestAny(q.nans[0])
	SETNE(wide.Operand(ReturnIndex(0)))
	vec.End()
}
