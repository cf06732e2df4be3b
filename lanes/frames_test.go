package lanes

import (
	"math/rand/v2"
	"testing"
)

func TestPlainFramesMeasureAsABatch(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		frames, batch := awkward(t, r, N*n), make([]float32, N*n)
		for i := range frames {
			if r.IntN(N) < i/n { // the later the frame, the more erasures
				frames[i] = 0
			}
		}
		var step Step
		o.Transpose(batch, frames)
		o.Measure(&step, batch)
		var direct Step
		if o.MeasureFrames(&direct, frames, batch); direct != step {
			t.Fatalf("frames of %d values: the steps are %v, want %v", n, direct, step)
		}
		for l, want := range step {
			if got := MeasureOne(frames[l*n:][:n]); got != want {
				t.Fatalf("frame %d of %d values: the step is %v, want %v", l, n, got, want)
			}
		}
	})
}
