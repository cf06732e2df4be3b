package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func (g gen) least() {
	g.Func("least", "func(batch []float32) (found [32]float32)")
	batch, magnitude, found := wide.Base("batch"), g.Bits(signBit-1), g.Zeros(g.Parts())
	wide.Update(wide.Or, found, g.Float(float32(math.Inf(1))))
	wide.Loop(wide.Len("batch"), wide.Lanes, func() {
		wide.Update(VPMINUD, found, g.Do(wide.And, g.Row(batch), magnitude))
		wide.Advance(wide.RowBytes, batch)
	})
	g.Store(found, wide.Array(ReturnIndex(0).Index(0)))
	vec.End()
}

// leastFixed compares without sign, so the magnitude of -32768 is not the least.
func (g gen) leastFixed() {
	g.Func("leastFixed", "func(fixed []int16) (found [32]int16)")
	fixed, found := wide.Base("fixed"), g.Zeros(g.Parts()/2)
	wide.Update(wide.Or, found, wide.Value{g.Splat16(math.MaxInt16)})
	wide.Loop(wide.Len("fixed"), wide.Lanes, func() {
		wide.Update(VPMINUW, found, g.Map(VPABSW, g.Read(fixed, len(found))))
		wide.Advance(wide.RowBytes/2, fixed)
	})
	g.Store(found, wide.Array(ReturnIndex(0).Index(0)))
	vec.End()
}
