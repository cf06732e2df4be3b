package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

const signBit = 1 << 31

// below counts the magnitudes under limit in every stride-th row of batch.
func (g gen) below(limit wide.Value) wide.Value {
	batch, size, stride := wide.Base("batch"), wide.Len("batch"), wide.Scaled("stride", wide.Lanes)
	counts, magnitude := g.Zeros(g.Parts()), g.Bits(signBit-1)
	JMP(LabelRef("more"))
	Label("row")
	for i := range counts {
		gap := g.Do(VPSUBD, g.Do(wide.And, g.Read(batch.Offset(i*g.Bytes), 1), magnitude), wide.Value{limit[i%len(limit)]})
		wide.Update(VPADDD, counts[i:i+1], g.Shift(VPSRLD, gap, 31))
	}
	LEAQ(batch.Idx(stride, 4), batch.Base)
	SUBQ(stride, size)
	Label("more")
	CMPQ(size, U8(0))
	JG(LabelRef("row"))
	return counts
}

func (g gen) countBelow() {
	g.Func("countBelow", "func(batch []float32, stride int, limit uint32) (counts [32]int32)")
	g.Store(g.below(g.Scalar("limit")), wide.Array(ReturnIndex(0).Index(0)))
	vec.End()
}

func (g gen) nth() {
	g.Func("nth", "func(batch []float32, stride int, rank [32]int32) (found [32]float32)")
	rank, bits := wide.Array(Param("rank").Index(0)), GP64()
	found, bit := g.Zeros(g.Parts()), g.Bits(signBit>>1)
	MOVQ(U32(31), bits)
	wide.Loop(bits, 1, func() {
		wide.Update(wide.Or, found, bit)
		below := g.below(found)
		tooMany := g.Shift(VPSRAD, g.Do(VPSUBD, g.Row(rank), below), 31)
		wide.Update(wide.Xor, found, g.Do(wide.And, tooMany, bit))
		VPSRLD(U8(1), bit[0], bit[0])
	})
	g.Store(found, wide.Array(ReturnIndex(0).Index(0)))
	vec.End()
}

func (g gen) quantise() {
	g.Func("quantise", "func(fixed []int16, batch []float32, gain float32, perUnit [32]float32)")
	fixed, batch, perUnit := wide.Base("fixed"), wide.Base("batch"), wide.Array(Param("perUnit").Index(0))
	gain, zero := g.Scalar("gain"), g.Zeros(1)
	wide.Loop(wide.Len("fixed"), wide.Lanes, func() {
		wide.Prefetch(wide.RowBytes, batch)
		wide.Prefetch(wide.RowBytes/2, fixed)
		v := g.Row(batch)
		units := g.Do(VMULPS, g.Do(wide.And, v, g.Bits(signBit-1)), gain)
		units = g.Do(VMULPS, units, g.Row(perUnit))
		units = g.Do(VMAXPS, g.Do(VMINPS, units, g.Float(math.MaxInt16)), g.Float(1))
		units = g.Do(wide.Or, units, g.Do(wide.And, v, g.Bits(signBit)))
		units = g.Where(g.Compare(wide.Unequal, v, zero), units)
		for i, shorts := range g.narrow(g.Map(VCVTPS2DQ, units)) {
			VMOVUPS(shorts, fixed.Offset(32*i))
		}
		wide.Advance(wide.RowBytes/2, fixed)
		wide.Advance(wide.RowBytes, batch)
	})
	vec.End()
}

func (g gen) dequantise() {
	g.Func("dequantise", "func(batch []float32, fixed []int16, step [32]float32)")
	batch, fixed, step := wide.Base("batch"), wide.Base("fixed"), g.Row(wide.Array(Param("step").Index(0)))
	wide.Loop(wide.Len("batch"), wide.Lanes, func() {
		g.Store(g.Do(VMULPS, g.Map(VCVTDQ2PS, g.widen(VPMOVSXWD, fixed, 2)), step), batch)
		wide.Advance(wide.RowBytes, batch)
		wide.Advance(wide.RowBytes/2, fixed)
	})
	vec.End()
}
