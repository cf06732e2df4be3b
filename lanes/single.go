package lanes

import (
	"math"
	"slices"
)

// MeasureOne returns the step that [Ops.Measure] would give a frame that lies
// in a plain slice.
func MeasureOne(frame []float32) float32 {
	stride := sampleStride(len(frame))
	below := func(limit uint32) (count int32) {
		for i := 0; i < len(frame); i += stride {
			count += isBelow(frame[i], limit)
		}
		return count
	}
	zeros, finite := below(1), below(infBits)
	if sampled := stride; finite-zeros < minSample {
		stride = 1
		if allZeros, all := below(1), below(infBits); all-allZeros > finite-zeros {
			zeros, finite = allZeros, all
		} else {
			stride = sampled
		}
	}
	if finite == zeros {
		return stepFor(0, false, !slices.ContainsFunc(frame, func(v float32) bool { return v != 0 }))
	}
	var median uint32
	for bit := uint32(signBit >> 1); bit > 0; bit >>= 1 {
		if below(median|bit) <= zeros+(finite-zeros)/2 {
			median |= bit
		}
	}
	return stepFor(math.Float32frombits(median), true, false)
}
