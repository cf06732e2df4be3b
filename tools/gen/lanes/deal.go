package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// A dealer emits the kernel that quantises frames into rows. It takes four
// values of each frame at a time.
type dealer struct {
	gen
	frames        Mem
	stride, three Register // one frame and three, in bytes
	nans          wide.Value
}

// firstLane returns that of 128 bits of a vector of floats. A pack joins two
// vectors within each 128 bits, so the one gets the first four frames of every
// eight and the other the rest.
func (d dealer) firstLane(vector, part int) int { return vector/2*d.Bytes/2 + 8*part + vector%2*4 }

// four returns where the values of four frames are, from a lane on.
func (d dealer) four(lane Register) []Mem {
	IMULQ(d.stride, lane)
	ADDQ(d.frames.Base, lane)
	first := Mem{Base: lane}
	return []Mem{first, first.Idx(d.stride, 1), first.Idx(d.stride, 2), first.Idx(d.three, 1)}
}

// columns returns one vector of each of the four rows.
func (d dealer) columns(vector int) []wide.Value {
	v := wide.Value{d.Reg(), d.Reg(), d.Reg(), d.Reg()}
	for part := range d.Bytes / 16 {
		lane := GP64()
		MOVQ(U32(d.firstLane(vector, part)), lane)
		for i, from := range d.four(lane) {
			d.loadPart(v[i], part, from)
		}
	}
	return d.transposeParts(v)
}

// shorten gives what quantise does for two vectors, within ±most. A float too
// large for an int32 becomes its least value, whose magnitude is the greatest.
func (d dealer) shorten(v wide.Value, perUnit, most Mem) wide.Value {
	if flags := d.Compare(wide.Unordered, v[:1], v[1:])[0]; d.ISA == vec.AVX512 {
		VMOVAPS(d.Bits(1)[0], flags, d.nans[0])
	} else {
		VORPS(flags, d.nans[0], d.nans[0])
	}
	pack := func(two wide.Value) wide.Value { return d.Do(VPACKSSDW, two[:1], two[1:]) }
	// Adding 0 turns -0 into 0.
	signs, one, limit := pack(d.Do(VADDPS, v, d.Zeros(1))), d.Bits(0x10001), d.Reg()
	for i := range v {
		VMULPS(perUnit.Offset(i*d.Bytes), v[i], v[i])
	}
	VPBROADCASTW(most, limit)
	magnitude := d.Map(VPABSW, pack(d.Map(VCVTPS2DQ, v)))
	magnitude = d.Do(VPMAXUW, d.Do(VPMINUW, magnitude, wide.Value{limit}), one)
	if d.ISA == vec.AVX2 {
		VPSIGNW(signs[0], magnitude[0], magnitude[0])
		return magnitude
	}
	return d.Do(VPMULLW, magnitude, d.Do(VPMAXSW, d.Do(VPMINSW, signs, one), d.Bits(1<<32-1)))
}

func (g gen) deal() {
	const placeBytes = 8
	g.Func("deal", "func(fixed []int16, frames []float32, stride int, places []struct{ Row int32; Most int16 }, perUnit [32]float32) (nan bool)")
	d := dealer{g, wide.Base("frames"), scaled("stride", 4), GP64(), g.Zeros(1)}
	LEAQ(Mem{Base: d.stride}.Idx(d.stride, 2), d.three)
	fixed, places, given := wide.Base("fixed"), wide.Base("places"), wide.Array(Param("perUnit").Index(0))
	perUnit, fetched := Mem{Base: GP64()}, GP64()
	LEAQ(AllocLocal(wide.RowBytes+64).Offset(63), perUnit.Base)
	ANDQ(I8(-64), perUnit.Base)
	for vector := range g.Parts() {
		v := g.Reg()
		for part := range g.Bytes / 16 {
			g.loadPart(v, part, given.Offset(4*d.firstLane(vector, part)))
		}
		VMOVUPS(v, perUnit.Offset(vector*g.Bytes))
	}

	XORQ(fetched, fetched)
	wide.Loop(wide.Len("places"), 4, func() {
		// A line of a frame lasts four rounds, so each prefetches for eight frames.
		for range 2 {
			for _, later := range d.four(wide.Clone(fetched)) {
				PREFETCHT0(later.Offset(256))
			}
			ADDQ(U32(4), fetched)
		}
		ANDQ(U32(wide.Lanes-1), fetched)
		for vector := 0; vector < g.Parts(); vector += 2 {
			first, second := d.columns(vector), d.columns(vector+1)
			for i := range first {
				place, row := places.Offset(i*placeBytes), GP64()
				MOVL(place, row.As32())
				SHLQ(U8(6), row)
				shorts := d.shorten(append(first[i], second[i]...), perUnit.Offset(vector*g.Bytes), place.Offset(4))
				g.Store(shorts, fixed.Idx(row, 1).Offset(vector/2*g.Bytes))
			}
		}
		wide.Advance(4*4, d.frames)
		wide.Advance(4*placeBytes, places)
	})
	g.testAny(d.nans[0])
	SETNE(wide.Operand(ReturnIndex(0)))
	vec.End()
}
