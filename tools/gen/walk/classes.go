package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// classes sums α·β over each of four classes of branches, four steps at a time.
// A quarter of a vector holds four branches of a class, and after the transposition
// one branch at four steps, so that the sums keep the order of the tables.
func (g *gen) classes(states int) {
	g.Func(fmt.Sprint("classes", states, g.arithmetic), "func(rows *[128]float32, alphas, betas *float32, picks *uint32, fours int)")
	rows, alphas, betas := pointer("rows"), pointer("alphas"), pointer("betas")
	picks := g.Read(pointer("picks"), states/4)
	g.loadFloor()
	wide.Loop(integer("fours"), 1, func() {
		alpha, beta := g.Read(alphas, 4), g.Read(betas, 4)
		var paths wide.Value
		for i := 0; i < len(picks); i += 2 {
			paths = append(paths, g.transpose(g.Do(g.times, g.Do(VPERMPS, picks[i:i+1], alpha), g.Do(VPERMPS, picks[i+1:i+2], beta)))...)
		}
		sum := paths[:1]
		for _, path := range paths[1:] {
			sum = g.Do(g.plus, sum, wide.Value{path})
		}
		sum = g.floor(sum)
		for class := range 4 {
			VEXTRACTF32X4(U8(class), sum[0], rows.Offset(class*wide.RowBytes))
		}
		wide.Advance(4*g.Bytes, alphas, betas)
		wide.Advance(4*4, rows)
	})
	vec.End()
}

// transpose works within each quarter of four vectors.
func (g *gen) transpose(v wide.Value) (out wide.Value) {
	for _, interleave := range []wide.Mnemonic{VUNPCKLPS, VUNPCKHPS} {
		pairs := g.Do(interleave, wide.Value{v[0], v[2]}, wide.Value{v[1], v[3]})
		out = append(out, g.Do(VUNPCKLPD, pairs[:1], pairs[1:])[0], g.Do(VUNPCKHPD, pairs[:1], pairs[1:])[0])
	}
	return out
}
