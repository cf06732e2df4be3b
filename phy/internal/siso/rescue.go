package siso

import (
	"math"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/rescue"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const allLanes = math.MaxUint32

// mapRule repairs what rounding to float32 loses.
var mapRule = rescue.Rule{
	Resolution: float64(float32(1e-5)), Strong: rescue.Strong, Known: rescue.Known, Survey: true,
	Squash: func(llr float64) float64 { return min(max(llr, -1), 1) },
}

// runWithFallback leaves to max-log the lanes that are out of this arithmetic's range,
// and then the signs of the posteriors that are lost in the others.
func (d *Decoder[T]) runWithFallback(l *trellis.LLRs[T]) {
	outOfRange := rescue.OutOfRange(l)
	if outOfRange != allLanes {
		d.run(l)
	}
	d.fallback.runOnly(outOfRange, nil, l)
	if l.Posterior != nil && !d.Chained {
		l = &trellis.LLRs[T]{Channel: l.Channel, Prior: l.Prior, Posterior: l.Posterior}
		d.fallback.runOnly(rescue.Lost(d.rule, l, lanes.N)&^outOfRange, d.rule, l)
	}
}

// runOnly replaces the outputs of some lanes or, given a rule, repairs them.
func (d *Decoder[T]) runOnly(only uint32, rule *rescue.Rule, l *trellis.LLRs[T]) {
	if only != 0 {
		d.only, d.repair = only, rule
		d.run(l)
	}
}

// merge copies the lanes that this decoder answers for from its staging rows.
func (d *Decoder[T]) merge(out []T, stride, steps int) {
	for t, from := range lanes.Rows(d.staging)[:steps] {
		to := row(out, t*stride)
		for l := range to {
			switch {
			case d.only>>l&1 == 0:
			case d.repair == nil:
				to[l] = from[l]
			default:
				to[l] = T(d.repair.Repair(float64(to[l]), float64(from[l])))
			}
		}
	}
}
