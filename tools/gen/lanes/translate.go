package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	"github.com/softflow-fec/softflow/tools/gen/vec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// translate can gather only 32 bits at a time, which hold the entries of two lanes.
// So it gathers once for the even lanes and once for the odd, and keeps half of each.
func (g gen) translate() {
	g.Func("translate", "func(dst, src, table []int16)")
	dst, src, table, r := wide.Base("dst"), wide.Base("src"), wide.Base("table"), GP64()
	Load(Param("table").Len(), r)
	SHRQ(U8(6), r) // half the rows
	low, high := XMM(), wide.Value{g.Reg()}
	VMOVD(r.As32(), low)
	VPBROADCASTW(low, high[0])
	floor, lowHalf, pairs := g.Do(VPSUBW, g.Zeros(1), high), g.Bits(0xffff), g.LaneNumbers()[:g.Parts()/2]
	gather := func(rows, pair wide.Value) wide.Value {
		from, found := table.Idx(g.Do(VPADDD, g.Shift(VPSLLD, rows, 4), pair)[0], 4), g.Zeros(1)
		if g.ISA == vec.AVX512 {
			all := K()
			KXNORW(all, all, all)
			VPGATHERDD(from, all, found[0])
		} else {
			VPGATHERDD(g.Bits(1<<32 - 1)[0], from, found[0])
		}
		return found
	}
	wide.Loop(wide.Len("dst"), wide.Lanes, func() {
		for i := range pairs {
			v, pair := g.Read(src.Offset(i*g.Bytes), 1), pairs[i:i+1]
			rows := g.Do(VPADDW, g.Do(VPMINSW, g.Do(VPMAXSW, v, floor), high), high)
			even, odd := gather(g.Do(wide.And, rows, lowHalf), pair), gather(g.Shift(VPSRLD, rows, 16), pair)
			g.Store(g.Do(wide.Or, g.Do(wide.And, even, lowHalf), g.Do(VANDNPS, lowHalf, odd)), dst.Offset(i*g.Bytes))
		}
		wide.Advance(wide.RowBytes/2, dst, src)
	})
	vec.End()
}

func (g gen) peaks() {
	g.Func("peaks", "func(fixed []int16) (found [32]uint16)")
	fixed, found := wide.Base("fixed"), g.Zeros(g.Parts()/2)
	wide.Loop(wide.Len("fixed"), wide.Lanes, func() {
		wide.Update(VPMAXUW, found, g.Map(VPABSW, g.Read(fixed, len(found))))
		wide.Advance(wide.RowBytes/2, fixed)
	})
	g.Store(found, wide.Array(ReturnIndex(0).Index(0)))
	vec.End()
}
