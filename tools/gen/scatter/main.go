// Command scatter generates the kernel of phy/internal/scatter, which quantises
// frames into rows. It takes four values of each frame at a time.
package main

import . "github.com/softflow-fec/softflow/tools/gen/vec"

func main() {
	Main(func() {
		Kernel("quantiseFor", "func(fixed []int16, frames []float32, stride int, targets []struct{ Row int32; Limit int16 }, perUnit [32]float32) (nan bool)", quantise)
	})
}

// firstLane returns that of a part of a vector of floats. A pack joins two vectors within
// each part, so the one gets the first four frames of every eight and the other the rest.
func firstLane(vector, part int) int { return vector/2*ISA.Bytes/2 + 8*part + vector%2*4 }

// frames lie a stride apart.
type frames struct {
	Mem
	stride, three Int // one frame and three, in bytes
}

// four returns where the values of four frames are, from a lane on.
func (f frames) four(lane Int) []Mem {
	Modify(IntMul, lane, f.stride)
	Modify(IntAdd, lane, f.Base)
	first := Mem{Base: lane}
	return []Mem{first, first.Idx(f.stride, 1), first.Idx(f.stride, 2), first.Idx(f.three, 1)}
}

// columns returns one vector of each of the four rows.
func (f frames) columns(vector int) Value {
	v := make(Value, 4)
	for part := range ISA.Bytes / 16 {
		for i, from := range f.four(NewInt(firstLane(vector, part))) {
			v[i] = WithPart(v[i:i+1], part, from)[0]
		}
	}
	return TransposeParts(v)
}

func quantise() {
	const targetBytes, fixedRow = 8, 2 * Lanes
	stride := Calc(IntMul, Arg("stride"), 4)
	f := frames{Base("frames"), stride, Calc(IntMul, stride, 3)}
	fixed, targets, given, perUnit := Base("fixed"), Base("targets"), Param("perUnit"), Local(4*Lanes)
	for vector := range Parts(4) {
		var v Value
		for part := range ISA.Bytes / 16 {
			v = WithPart(v, part, given.Offset(4*firstLane(vector, part)))
		}
		Store(v, perUnit.Offset(vector*ISA.Bytes))
	}

	fetched, seen := NewInt(0), Zeros(1)
	Loop(Len("targets"), 4, func() {
		// A line of a frame lasts four rounds, so each prefetches for eight frames.
		for range 2 {
			for _, later := range f.four(NewInt(fetched)) {
				Prefetch(64, later.Offset(256))
			}
			Modify(IntAdd, fetched, 4)
		}
		Modify(IntAnd, fetched, Lanes-1)
		for vector := 0; vector < Parts(4); vector += 2 {
			first, second := f.columns(vector), f.columns(vector+1)
			for i := range first {
				target, v := targets.Offset(i*targetBytes), Value{first[i], second[i]}
				NoteNaNs(seen, v[:1], v[1:])
				row := Calc(IntMul, LoadInt(target, Uint32), fixedRow)
				signs := Do(AddF, v, Bits(0)) // adding 0 turns -0 into 0
				magnitudes := Magnitudes16(Do(MulF, v, Read(perUnit.Offset(vector*ISA.Bytes), 2)), Broadcast(target.Offset(4), 2))
				Store(Do(TimesSign16, magnitudes, Do(Pack32, signs[:1], signs[1:])), fixed.Idx(row, 1).Offset(vector/2*ISA.Bytes))
			}
		}
		Advance(4*4, f.Mem)
		Advance(4*targetBytes, targets)
	})
	nan := NewInt(0)
	SetIf(AnyBit(Select(Compare(EqualF, seen, seen), Bits(0), Bits(1))), nan, NewInt(1))
	Return("nan", nan)
}
