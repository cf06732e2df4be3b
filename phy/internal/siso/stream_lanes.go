package siso

import "github.com/softflow-fec/softflow/phy/trellis"

// streamLanes has a stream in each lane.
type streamLanes struct{ *Decoder[float32] }

func (d streamLanes) decodeRange(l *trellis.LLRs[float32], alpha, beta []float32, steps, ahead, mark int) {
	d.llrs, d.alpha = *l, alpha
	copy(d.beta, beta)
	d.backwardSpan(steps, steps+ahead)
	if mark != nowhere {
		copy(beta, d.beta)
		d.beta, beta = beta, d.beta
		d.backwardSpan(mark, steps)
		d.beta = beta
	}
	d.decodeSpan(0, steps)
	d.llrs = trellis.LLRs[float32]{}
}
