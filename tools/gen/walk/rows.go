package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// shuffler returns what makes two vectors of two. Their lane i, counted through
// both, comes from the lane that source gives.
func (g *gen) shuffler(name string, source func(i, width int) int) func(a, b wide.Value) wide.Value {
	width, table := g.Bytes/4, GLOBL(name+g.Name+"Lanes", RODATA|NOPTR)
	for i := range 2 * width {
		lane := source(i, width)
		// AVX2 chooses between the two vectors by the sign.
		DATA(4*i, U32(lane|lane/width<<31))
	}
	lanes := g.Read(table, 2)
	return func(a, b wide.Value) (out wide.Value) {
		for i := range lanes {
			out = append(out, g.permuteTwo(lanes[i:i+1], append(g.Map(VMOVAPS, a), b...))...)
		}
		return out
	}
}

func (g *gen) zip() {
	g.Func("zip", "func(out *[128]float32, a, b, c, d *[32]float32)")
	zip := g.shuffler("zip", func(i, width int) int { return i/2 + i%2*width })
	out, a, b, c, d := pointer("out"), pointer("a"), pointer("b"), pointer("c"), pointer("d")
	for part := range g.Parts() {
		read := func(row Mem) wide.Value { return g.Read(row.Offset(part*g.Bytes), 1) }
		even, odd := zip(read(a), read(c)), zip(read(b), read(d))
		for i := range even {
			g.Store(zip(even[i:i+1], odd[i:i+1]), out.Offset((4*part+2*i)*g.Bytes))
		}
	}
	vec.End()
}

func (g *gen) unzip() {
	g.Func("unzip", "func(rows, pairs *[64]float32)")
	unzip := g.shuffler("unzip", func(i, width int) int { return i%width*2 + i/width })
	rows, pairs := pointer("rows"), pointer("pairs")
	for part := range g.Parts() {
		in := g.Read(pairs.Offset(2*part*g.Bytes), 2)
		for i, v := range unzip(in[:1], in[1:]) {
			g.Store(wide.Value{v}, rows.Offset(i*wide.RowBytes+part*g.Bytes))
		}
	}
	vec.End()
}
