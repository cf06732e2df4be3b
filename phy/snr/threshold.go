package snr

import (
	"math"

	"github.com/softflow-fec/softflow/lanes/elementary"
)

// thresholdMargin is 1 dB. The frame error rate of CCSDS's turbo codes falls to 1e-2 at about
// that much above Shannon's limit for their rate.
const thresholdMargin = 1.26

// GainAtThreshold returns the gain that would turn values into true LLRs if the channel were just
// good enough for a turbo code of the given rate, or 1 if they are all erased or infinite.
//
// It measures only their power. That serves such a decoder better than an [Estimator] does, whose
// estimate from one frame is poor at these ratios: near the threshold the gain is right, and
// above it LLRs that are too small do no harm.
func GainAtThreshold(values []float32, rate float64) float64 {
	var e Estimator
	if e.Add(values); e.count == 0 {
		return 1
	}
	ratio := thresholdMargin * (elementary.Exp2(2*rate) - 1) // a²/σ², from rate = log2(1 + a²/σ²)/2
	return 2 * math.Sqrt(ratio*(1+float64(ratio))*e.count/e.squares)
}
