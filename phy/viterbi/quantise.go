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
	// stepRatio is its step divided by the one that lanes.Ops.Measure chooses.
	stepRatio float32
	step      lanes.Step // as measured
	fixed     []int16
}

func newQuantiser(c *trellis.Code, steps int) quantiser {
	return quantiser{
		ops: lanes.New(), stepRatio: headroom * lanes.Typical / float32(acs.Limit(c)),
		fixed: lanes.Make[int16](steps * c.Outputs() * lanes.N),
	}
}

// quantise returns a batch in fixed point, valid until the next call.
func (q *quantiser) quantise(batch []float32) []acs.Row {
	step := q.step
	for l := range step {
		step[l] *= q.stepRatio
	}
	q.ops.Quantise(q.fixed, batch, &step)
	return lanes.Rows(q.fixed[:len(batch)])
}

// checkNumbers reports the first NaN in rows of the given width. earlier is the number of
// rows that came before them.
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

// smoothStep returns the quantiser's step for a block of a stream, from the last block's step
// and the one measured on this block. It changes slowly, so that neighbouring blocks have
// the same weight, unless the amplitude has jumped.
func smoothStep(last, measured float32) float32 {
	if measured > last*math.Pi || last > measured*math.Pi {
		return measured
	}
	return last + float32((measured-last)/8)
}
