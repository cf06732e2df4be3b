package softenc

import (
	"math"

	"github.com/softflow-fec/softflow/phy/trellis"
)

// hard decides each input, encodes the decisions, and gives infinite LLRs.
type hard struct {
	code  *trellis.Code
	state int
}

func (h *hard) reset() { h.state = 0 }

func (h *hard) advance(out, in []float64) int {
	k, n := h.code.Inputs(), h.code.Outputs()
	for step := range len(in) / k {
		input := 0
		for i, llr := range in[step*k:][:k] {
			bit := 0
			if llr <= 0 {
				bit = 1
			}
			input |= bit << i
		}
		h.step(out[step*n:][:n], input)
	}
	return len(in) / k
}

func (h *hard) terminate(out []float64) {
	for n := h.code.Outputs(); len(out) > 0; out = out[n:] {
		h.step(out[:n], h.code.TailInput(h.state))
	}
}

func (h *hard) step(out []float64, input int) {
	certain := [2]float64{math.Inf(1), math.Inf(-1)}
	var output int
	h.state, output = h.code.Step(h.state, input)
	for j := range out {
		out[j] = certain[output>>j&1]
	}
}
