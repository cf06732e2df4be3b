package softenc

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const maxBetaBytes = 1 << 30

// bcjr is a fullTrellis that multiplies each branch's weight by the beta of the state that it
// enters: equations (2) to (6).
type bcjr struct {
	*fullTrellis
	frame *trellis.Frame
	betas []float64 // by time and state; taken at the first frame
	time  int       // negative in the steps that load a tail-biting start state
}

func newBCJR(c config, frame *trellis.Frame) (*bcjr, error) {
	if size := 8 * int64(frame.Steps()+1) * int64(c.code.States()); size > maxBetaBytes {
		return nil, fmt.Errorf("the bcjr encoder would need %s for this frame, and may take %s; the forward encoder gives the same LLRs in constant memory",
			words.Size(size), words.Size(maxBetaBytes))
	}
	return &bcjr{fullTrellis: newFullTrellis(c), frame: frame}, nil
}

// beta returns nil before the frame's first step is taken.
func (b *bcjr) beta(time int) []float64 {
	if time < 1 {
		return nil
	}
	return b.betas[(time-1)*len(b.alpha):][:len(b.alpha)]
}

// backward is (3). It comes before the frame's reset.
func (b *bcjr) backward(message []float64) {
	steps, k := b.frame.Steps(), b.code.Inputs()
	if b.betas == nil {
		b.betas = make([]float64, steps*len(b.alpha))
	}
	b.logs = b.table != nil || slices.ContainsFunc(message, underflows)
	never, always := b.bounds()
	fill(b.beta(steps), always)
	if b.frame.Termination() == trellis.Zero {
		fill(b.beta(steps)[1:], never)
	}
	for time := steps - 1; time > 0; time-- {
		var llrs []float64
		if time*k < len(message) {
			llrs = message[time*k:][:k]
		}
		b.branchMetrics(llrs)
		b.multiplyByBeta(b.beta(time + 1))
		b.copyNormalised(b.beta(time), b.sumColumns(b.weights, len(b.alpha)))
	}
}

func (b *bcjr) reset() {
	b.fullTrellis.reset()
	b.time = 0
	if b.frame.Termination() == trellis.TailBiting {
		b.time = -b.code.TailSteps()
	}
}

func (b *bcjr) advance(out, in []float64) int {
	b.time++
	b.step(out[:b.code.Outputs()], in[:b.code.Inputs()], b.beta(b.time))
	return 1
}

func (b *bcjr) terminate(out []float64) {
	for step := range slices.Chunk(out, b.code.Outputs()) {
		b.time++
		b.step(step, nil, b.beta(b.time))
	}
}
