package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func (g gen) lookup() {
	g.Func("lookup", "func(dst []float32, words []uint32, values *[16]float32, picks, groups, dstStep, wordStep int)")
	dst, words := wide.Base("dst"), wide.Base("words")
	dstStep, wordStep := wide.Scaled("dstStep", 4), wide.Scaled("wordStep", 4)
	table := g.Read(Mem{Base: Load(Param("values"), GP64())}, 64/g.Bytes)
	wide.Loop(Load(Param("groups"), GP64()), 1, func() {
		index, left, at := g.Zeros(g.Parts()), Load(Param("picks"), GP64()), GP64()
		Label("pick")
		TZCNTQ(left, at) // BSF where there is no BMI1, which gives the same
		wide.Update(VPADDD, index, index)
		wide.Update(wide.Or, index, g.Do(wide.And, g.Do(VPSRLVD, g.Broadcast(words.Idx(at, 4)), g.LaneNumbers()), g.Bits(1)))
		LEAQ(Mem{Base: left, Disp: -1}, at)
		ANDQ(at, left)
		JNZ(LabelRef("pick"))
		row := g.Do(VPERMPS, index, table[:1])
		if g.ISA == vec.AVX2 {
			for i := range row {
				upper := g.Do(VPERMPS, index[i:i+1], table[1:])
				VBLENDVPS(g.Shift(VPSLLD, index[i:i+1], 28)[0], upper[0], row[i], row[i])
			}
		}
		wide.Prefetch(wide.RowBytes, dst)
		g.Store(row, dst)
		ADDQ(dstStep, dst.Base)
		ADDQ(wordStep, words.Base)
	})
	vec.End()
}

func (g gen) scale() {
	g.Func("scale", "func(dst, src []float32, factor float32)")
	dst, src, factor := wide.Base("dst"), wide.Base("src"), g.Scalar("factor")
	wide.Loop(wide.Len("dst"), wide.Lanes, func() {
		g.Store(g.Do(VMULPS, g.Row(src), factor), dst)
		wide.Advance(wide.RowBytes, dst, src)
	})
	vec.End()
}

func (g gen) fade() {
	g.Func("fade", "func(dst, src, gains []float32, factor float32, share int)")
	dst, src, gains, factor := wide.Base("dst"), wide.Base("src"), wide.Base("gains"), g.Scalar("factor")
	wide.Loop(wide.Len("gains"), wide.Lanes, func() {
		gain := g.Do(VMULPS, g.Row(gains), factor)
		wide.Loop(Load(Param("share"), GP64()), 1, func() {
			v := g.Do(VMULPS, g.Row(src), gain)
			g.Store(g.Where(g.Compare(wide.Ordered, v, v), v), dst)
			wide.Advance(wide.RowBytes, dst, src)
		})
		wide.Advance(wide.RowBytes, gains)
	})
	vec.End()
}
