// Package rescue finds the frames that an arithmetic of the BCJR algorithm cannot
// decode, so that max-log can take them over. Max-log is the limit of MAP for large
// LLRs, and keeps the sign of an output however small the inputs make it.
package rescue

import (
	"math"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Value is the type of an LLR.
type Value interface{ int16 | float32 | float64 }

const (
	// Known is the magnitude from which an LLR in float32 marks a known bit. Like an
	// erasure, it says nothing of the amplitude.
	Known = 1 << 24
	// Strong is an LLR of which it takes over 300 factors to make an output as small as 1e-5.
	// Where a frame reaches it, outputs are lost through noise and not through the amplitude.
	Strong = 4

	// Probabilities in float32 cannot tell LLRs from each other if half of them are large,
	// nor their product from 0 if all are small.
	large, small = 24, 1.0 / 2
	// notErased is the least magnitude above 0.
	notErased = math.SmallestNonzeroFloat64

	// sampleSize is the least number of values in an even sample, which has under thrice as many.
	sampleSize = 16
	// A survey takes runs of values, since single ones could all be punctured.
	surveyRuns, surveyRun = 16, 16
	// lostShare is the number of outputs among which one lost is beyond chance.
	lostShare = 128
)

// OutOfRange reports whether a lane of a batch has inputs that are too large or too
// small for a vector kernel that adds probabilities.
func OutOfRange[T Value](l *trellis.LLRs[T], lane int) bool {
	even := func(batch []T) sample[T] {
		return whole(batch, lane, lanes.N).every(max(len(batch)/lanes.N/sampleSize-1, 0))
	}
	channel, prior := even(l.Channel), even(l.Prior)
	if rest := channel.count(notErased, large, channel.size/2+1); 2*rest <= channel.size {
		if n := channel.count(large, Known, channel.size); n >= rest && n+rest >= sampleSize/2 {
			return true
		}
	}
	if channel.count(small, Known, 1) > 0 || prior.count(small, Known, 1) > 0 {
		return false
	}
	// Few values may all be small by chance, so their bound is lower.
	n := channel.count(notErased, small, channel.size) + prior.count(notErased, small, prior.size)
	largest := max(channel.largestBelow(small), prior.largestBelow(small))
	return n > 1 && elementary.Pow(largest, float64(n)) < elementary.Pow(small, sampleSize)
}

// TooLarge reports whether most LLRs of a piece of one stream are too large for
// probabilities in float32.
func TooLarge(llrs []float32) bool {
	s := whole(llrs, 0, 1).every(len(llrs) / (2 * sampleSize))
	return s.count(large, Known, s.size) > s.count(notErased, large, s.size)
}

// A Rule says which outputs of an arithmetic take their sign from max-log. An output is
// about the product of tanh(L/2) over the inputs that its bit depends on, which are dozens
// in a punctured code. So even clean input can leave it below the arithmetic's error.
type Rule struct {
	// Resolution is the magnitude below which an output may be only that error.
	Resolution float64
	// A frame is weak unless an input reaches Strong. Those that reach Known do not count.
	Strong, Known float64
	// Survey judges a frame by at most 256 values of each slice.
	Survey bool
	// Squash takes an LLR into [-1, 1], and keeps its sign.
	Squash func(llr float64) float64
}

// Lost reports whether a frame is weak, and has an output with more values below the
// resolution than chance would give. It is one of width frames that lie side by side.
func Lost[T Value](r *Rule, l *trellis.LLRs[T], lane, width int) bool {
	of := func(llrs []T) sample[T] {
		if r.Survey {
			return whole(llrs, lane, width).survey()
		}
		return whole(llrs, lane, width)
	}
	has := func(least, limit float64) bool {
		// In a loop the prior grows large before the channel values do, so test it first.
		return of(l.Prior).count(least, limit, 1) > 0 || of(l.Channel).count(least, limit, 1) > 0
	}
	if has(r.Strong, r.Known) || !has(notErased, r.Strong) {
		return false
	}
	for _, output := range [...][]T{l.Posterior, l.Extrinsic, l.CodeExtrinsic} {
		if s := of(output); s.size > 0 && s.count(0, r.Resolution, s.size)*lostShare >= s.size {
			return true
		}
	}
	return false
}

// Repair returns an output of a lost frame, given what max-log makes of it.
func (r *Rule) Repair(output, maxLog float64) float64 {
	if math.Abs(output) < r.Resolution {
		return r.Resolution * r.Squash(maxLog)
	}
	return output
}

// A sample is size values of a slice. They are a stride apart, and a gap more after each
// run of a survey.
type sample[T Value] struct {
	llrs              []T
	size, stride, gap int
}

func whole[T Value](llrs []T, lane, width int) sample[T] {
	return sample[T]{llrs: llrs[min(lane, len(llrs)):], size: len(llrs) / width, stride: width}
}

// every takes one value in n or n+1. An odd stride visits both outputs of a code of rate 1/2.
func (s sample[T]) every(n int) sample[T] {
	n |= 1
	return sample[T]{llrs: s.llrs, size: (s.size + n - 1) / n, stride: s.stride * n}
}

func (s sample[T]) survey() sample[T] {
	size := min(s.size, surveyRuns*surveyRun)
	return sample[T]{s.llrs, size, s.stride, (s.size - size) / (surveyRuns - 1) * s.stride}
}

func (s sample[T]) magnitude(i int) float64 {
	return math.Abs(float64(s.llrs[i*s.stride+i/surveyRun*s.gap]))
}

// count counts the magnitudes from least up to limit, which is left out, until it has enough.
func (s sample[T]) count(least, limit float64, enough int) (n int) {
	for i := 0; i < s.size && n < enough; i++ {
		if m := s.magnitude(i); m >= least && m < limit {
			n++
		}
	}
	return n
}

func (s sample[T]) largestBelow(limit float64) (largest float64) {
	for i := range s.size {
		if m := s.magnitude(i); m < limit {
			largest = max(largest, m)
		}
	}
	return largest
}
