package viterbi

import (
	"math"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// headroom is how many times the median magnitude an LLR can be before it is
// clipped. It is irrational so that whole-numbered input does not fall midway
// between two levels, where its amplitude would decide the rounding.
const headroom = 2.5 * math.Pi

// A quantiser rounds LLRs as finely as a code's metrics allow.
type quantiser struct {
	ops *lanes.Ops
	// finer is its step as a share of the one that lanes.Ops.Measure chooses.
	finer float32
	step  lanes.Step // as measured
	fixed []int16
}

func newQuantiser(c *trellis.Code, steps int) quantiser {
	return quantiser{
		ops: lanes.New(), finer: headroom * lanes.Typical / float32(acs.Limit(c)),
		fixed: lanes.Make[int16](steps * c.Outputs() * lanes.N),
	}
}

// round returns a batch in fixed point, valid until the next call.
func (q *quantiser) round(batch []float32) []acs.Row {
	step := q.step
	for l := range step {
		step[l] *= q.finer
	}
	q.ops.Quantise(q.fixed, batch, &step)
	return lanes.Rows(q.fixed[:len(batch)])
}

// checkNumbers reports the first NaN in rows of a width, which follow so many
// earlier rows.
func (q *quantiser) checkNumbers(llrs []float32, width int, earlier int64) error {
	i := q.ops.FirstNaN(llrs)
	if i < 0 {
		return nil
	}
	if width > 1 {
		return refuse.NaN("LLR %d of lane %d", earlier+int64(i/width), i%width)
	}
	return refuse.NaN("LLR %d", earlier+int64(i))
}

// follow returns a stream's step for a block, from that for the last and the
// block's own measure. It glides, so that neighbours weigh alike, unless the
// amplitude has plainly changed.
func follow(last, measured float32) float32 {
	if measured > last*math.Pi || last > measured*math.Pi {
		return measured
	}
	return last + float32((measured-last)/8)
}
