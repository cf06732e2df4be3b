package decoders

import (
	"math"

	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// clipping bounds the extrinsic outputs of a SISO decoder, unless limit is 0.
func clipping(maker graph.Maker, limit float32) graph.Maker {
	if limit == 0 {
		return maker
	}
	return func(env *graph.Env) (graph.Block, error) {
		decoder, err := maker(env)
		return graph.Func(func(c *graph.Call) error {
			err := decoder.Work(c)
			clipBatch(c.Out[siso.Extrinsic], limit)
			clipBatch(c.Out[siso.CodeExtrinsic], limit)
			return err
		}), err
	}
}

func clipBatch(b *graph.Batch, limit float32) {
	if b == nil {
		return
	}
	clip(b.Floats, limit)
	var units [graph.Lanes]int16
	for l, step := range b.Step {
		units[l] = int16(min(max(limit/step, 1), math.MaxInt16))
	}
	rows := lanes.Rows(b.Fixed)
	for i := range rows {
		for l, q := range &rows[i] {
			rows[i][l] = min(max(q, -units[l]), units[l])
		}
	}
}

func clip(llrs []float32, limit float32) {
	// Magnitudes are ordered as their bits are, which compare without a branch.
	const sign = 1 << 31
	most := math.Float32bits(limit)
	for i, llr := range llrs {
		bits := math.Float32bits(llr)
		llrs[i] = math.Float32frombits(bits&sign | min(bits&^sign, most))
	}
}
