package lanes

import (
	"math"
	"slices"
)

// MeasureFrames gives the steps that [Ops.Transpose] into scratch and [Ops.Measure] would,
// but mostly reads only a small sample of the frames. It leaves scratch, which is a batch
// of frames of that length, with values of no meaning.
func (o *Ops) MeasureFrames(step *Step, frames, scratch []float32) {
	if n := rowCount("scratch", scratch); len(frames) >= len(scratch) {
		stride := sampleStride(n)
		sample := scratch[:(n+stride-1)/stride*N]
		for l := range N {
			for i, at := 0, l; i < n; i, at = i+stride, at+N {
				sample[at] = frames[l*n+i]
			}
		}
		if rank, count := o.middle(sample, 1); slices.Min(count[:]) >= minSample {
			for l, median := range o.nth(sample, 1, rank) {
				step[l] = stepFor(median, true, false)
			}
			return
		}
	}
	o.Transpose(scratch, frames)
	o.Measure(step, scratch)
}

// MeasureOne returns the step that [Ops.Measure] would give a frame, or a piece of a
// single stream, that lies in a plain slice.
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
	if len(frame) <= stride*maxSample {
		var sample [maxSample]uint32
		n := 0
		for i := 0; i < len(frame); i, n = i+stride, n+1 {
			sample[n] = math.Float32bits(frame[i]) &^ signBit
		}
		return stepFor(math.Float32frombits(quickselect(sample[:n], int(zeros+(finite-zeros)/2))), true, false)
	}
	var median uint32
	for bit := uint32(signBit >> 1); bit > 0; bit >>= 1 {
		if below(median|bit) <= zeros+(finite-zeros)/2 {
			median |= bit
		}
	}
	return stepFor(math.Float32frombits(median), true, false)
}

// maxSample bounds the stack and the worst case of quickselect.
const maxSample = 128

// quickselect returns the number of a given rank among some below 2^31, and spoils them. Its
// inner loop has no branch that depends on the data.
func quickselect(numbers []uint32, rank int) uint32 {
	var spare [maxSample]uint32
	for other := spare[:]; ; {
		pivot, below, above := numbers[len(numbers)/2], 0, 0
		for _, x := range numbers {
			numbers[below], other[above] = x, x
			below, above = below+int((x-pivot)>>31), above+int((pivot-x)>>31)
		}
		switch upTo := len(numbers) - above; {
		case rank < below:
			numbers = numbers[:below]
		case rank >= upTo:
			numbers, other, rank = other[:above], numbers, rank-upTo
		default:
			return pivot
		}
	}
}
