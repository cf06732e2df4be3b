package siso

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// streamLanes has a stream in each lane.
type streamLanes struct{ *Decoder[float32] }

func (d streamLanes) decodeRange(l *trellis.LLRs[float32], alpha, beta []float32, steps, ahead, mark int) {
	d.llrs, d.alpha = *l, alpha
	copy(d.beta, beta)
	d.retreatSpan(steps, steps+ahead)
	if mark != nowhere {
		atEnd := d.checkpoint(0)
		copy(atEnd, d.beta)
		d.retreatSpan(mark, steps)
		copy(beta, d.beta)
		copy(d.beta, atEnd)
	}
	d.decodeSpan(0, steps)
	d.llrs = trellis.LLRs[float32]{}
}

// maxShortSteps bounds the records that are held. The tables do with fewer.
const maxShortSteps = 1 << 12

func (c StreamConfig) unrolled(code *trellis.Code) (unrolled, bool) {
	all := &mapUnrolled
	if c.MaxLog {
		all = &maxLogUnrolled
	}
	b, ok := all[isa.Best()][code.String()]
	return b, ok && c.Lanes == lanes.N && c.Steps <= maxShortSteps
}

func (c StreamConfig) shortValues(code *trellis.Code) int {
	return (max(c.Steps, shortRun) + 1) * shortPitch(code)
}

// streamUnrolled is streamLanes for a code that has unrolled kernels. It keeps
// β for a whole range.
type streamUnrolled struct {
	streamLanes
	short *shortRecords
}

func (d streamUnrolled) decodeRange(l *trellis.LLRs[float32], alpha, beta []float32, steps, ahead, mark int) {
	if l.CodeExtrinsic != nil {
		d.streamLanes.decodeRange(l, alpha, beta, steps, ahead, mark)
		return
	}
	d.llrs = *l
	copy(d.beta, beta)
	for to := steps + ahead; to > steps; to -= shortRun {
		d.short.retreat(d.beta, max(to-shortRun, steps), to)
	}
	copy(d.short.betaAfter(steps-1), d.beta)
	// The inputs have left the cache, and come back faster in rising order.
	for from := 0; from < steps; from += shortRun {
		d.short.weigh(from, from, min(from+shortRun, steps))
	}
	d.short.back(&d.short.from(steps - 1)[0], steps)
	if mark != nowhere {
		copy(beta, d.short.betaAfter(mark-1))
	}
	for from := 0; from < steps; from += shortRun {
		d.short.forward(alpha, from, from, min(from+shortRun, steps))
	}
	d.llrs = trellis.LLRs[float32]{}
}
