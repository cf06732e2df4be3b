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

// OutOfRange returns the lanes of a batch whose inputs are too large or too small for a
// vector kernel that adds probabilities, as a mask.
func OutOfRange[T Value](l *trellis.LLRs[T]) (mask uint32) {
	even := func(batch []T) sample[T] { return every(max(len(batch)/lanes.N/sampleSize-1, 0), batch, lanes.N) }
	channel, prior := even(l.Channel), even(l.Prior)
	for lane := range lanes.N {
		if mostAreLarge(&channel, lane) || allAreSmall(&channel, &prior, lane) {
			mask |= 1 << lane
		}
	}
	return mask
}

func mostAreLarge[T Value](s *sample[T], lane int) bool {
	rest := s.count(lane, notErased, large, s.size/2+1)
	if 2*rest > s.size {
		return false
	}
	n := s.count(lane, large, Known, s.size)
	return n >= rest && n+rest >= sampleSize/2
}

func allAreSmall[T Value](a, b *sample[T], lane int) bool {
	if a.count(lane, small, Known, 1) > 0 || b.count(lane, small, Known, 1) > 0 {
		return false
	}
	// Few values may all be small by chance, so their bound is lower.
	n := a.count(lane, notErased, small, a.size) + b.count(lane, notErased, small, b.size)
	largest := max(a.largestBelow(lane, small), b.largestBelow(lane, small))
	return n > 1 && elementary.Pow(largest, float64(n)) < elementary.Pow(small, sampleSize)
}

// TooLarge reports whether most LLRs of a piece of one stream are too large for
// probabilities in float32.
func TooLarge(llrs []float32) bool {
	// It is asked of every window, so it takes one pass, on the magnitudes' bits.
	reaches := func(magnitude uint32, bound float32) int { return int((math.Float32bits(bound) - 1 - magnitude) >> 31) }
	balance := 0
	for i, stride := 0, len(llrs)/(2*sampleSize)|1; i < len(llrs); i += stride {
		m := math.Float32bits(llrs[i]) &^ (1 << 31)
		balance += 2*reaches(m, large) - reaches(m, Known) - reaches(m, math.SmallestNonzeroFloat32)
	}
	return balance > 0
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

// Lost returns the frames that are weak, and have an output with more values below the
// resolution than chance would give, as a mask. So many frames lie side by side.
func Lost[T Value](r *Rule, l *trellis.LLRs[T], frames int) (mask uint32) {
	of := func(llrs []T) sample[T] {
		s := every(1, llrs, frames)
		if size := surveyRuns * surveyRun; r.Survey && s.size > size {
			s.size, s.gap = size, (s.size-size)/(surveyRuns-1)*frames
		}
		return s
	}
	prior, channel := of(l.Prior), of(l.Channel)
	for lane := range frames {
		has := func(least, limit float64) bool {
			// In a loop the prior grows large before the channel values do, so test it first.
			return prior.count(lane, least, limit, 1) > 0 || channel.count(lane, least, limit, 1) > 0
		}
		if has(r.Strong, r.Known) || !has(notErased, r.Strong) {
			continue
		}
		for _, output := range [...][]T{l.Posterior, l.Extrinsic, l.CodeExtrinsic} {
			if s := of(output); s.size > 0 && s.count(lane, 0, r.Resolution, s.size)*lostShare >= s.size {
				mask |= 1 << lane
			}
		}
	}
	return mask
}

// Repair returns an output of a lost frame, given what max-log makes of it.
func (r *Rule) Repair(output, maxLog float64) float64 {
	if math.Abs(output) < r.Resolution {
		return r.Resolution * r.Squash(maxLog)
	}
	return output
}

// A sample is size values of each frame in a slice. They are a stride apart, and a gap more
// after each run of a survey.
type sample[T Value] struct {
	llrs              []T
	size, stride, gap int
}

// every takes one value in n or n+1. An odd stride visits both outputs of a code of rate 1/2.
func every[T Value](n int, llrs []T, frames int) sample[T] {
	n |= 1
	return sample[T]{llrs: llrs, size: (len(llrs)/frames + n - 1) / n, stride: frames * n}
}

func (s *sample[T]) magnitude(lane, i int) float64 {
	return math.Abs(float64(s.llrs[lane+i*s.stride+int(uint(i)/surveyRun)*s.gap]))
}

// count counts the magnitudes from least up to limit, which is left out, until it has enough.
func (s *sample[T]) count(lane int, least, limit float64, enough int) (n int) {
	// Magnitudes are ordered as their bits are, so one comparison tests both bounds.
	from, span := math.Float64bits(least), math.Float64bits(limit)-math.Float64bits(least)
	for i := 0; i < s.size && n < enough; i++ {
		if math.Float64bits(s.magnitude(lane, i))-from < span {
			n++
		}
	}
	return n
}

func (s *sample[T]) largestBelow(lane int, limit float64) (largest float64) {
	for i := range s.size {
		if m := s.magnitude(lane, i); m < limit {
			largest = max(largest, m)
		}
	}
	return largest
}
