package viterbi

import (
	"math"
	"math/bits"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// wrapArounds is the number of passes round a frame before single start states are tried.
const wrapArounds = 3

// A circularSearch finds the cheapest path that ends in the state where it starts.
//
// Whatever the metrics that a pass starts from, such a path through state s
// costs at least what the pass adds to the metric of s, and exactly that if it
// is the survivor. A few passes, each from where the last ended, nearly always give a
// closed survivor whose cost is no more than any state's bound. Each state whose bound is
// still lower then gets a pass of its own, lowest bound first.
type circularSearch struct {
	start  []acs.Row
	bounds [][lanes.N]int32
	cost   [lanes.N]int32 // of the best closed path so far
	origin [lanes.N]int32 // what normalisation took off in the first pass; costs count from it
	trial  []uint32
}

func newCircularSearch(f *trellis.Frame) *circularSearch {
	states := f.Code().States()
	return &circularSearch{start: acs.MakeRows(states), bounds: make([][lanes.N]int32, states), trial: make([]uint32, f.MessageBits())}
}

func (r *circularSearch) decode(s *search, message, decisions []uint32, llrs []acs.Row) {
	clear(s.kernel.Metrics())
	var candidates acs.States
	for pass := 0; ; pass++ {
		copy(r.start, s.kernel.Metrics())
		clear(s.kernel.Shed[:])
		s.kernel.Forward(decisions, llrs)
		if pass == 0 {
			r.reset(s)
		}
		end := candidates
		if pass < wrapArounds {
			end = s.kernel.Best()
		}
		begin := s.kernel.Trace(r.trial, decisions, end)
		r.keepIfCheaper(s, message, &begin, &end)
		if pass < wrapArounds && begin != end {
			// Survivors share their start, so the one that ends there may be closed.
			end, begin = begin, s.kernel.Trace(r.trial, decisions, begin)
			r.keepIfCheaper(s, message, &begin, &end)
		}
		if pass >= wrapArounds {
			for l := range s.kernel.Lanes {
				r.bounds[end.Of(l)][l] = math.MaxInt32
			}
		}
		if !r.raiseBounds(s, &candidates) {
			return
		}
		if pass+1 >= wrapArounds {
			s.kernel.Start(&candidates)
		}
	}
}

func (r *circularSearch) reset(s *search) {
	r.origin = s.kernel.Shed
	for l := range r.cost {
		r.cost[l], r.bounds[0][l] = math.MaxInt32, math.MinInt32
	}
	for state := range r.bounds {
		r.bounds[state] = r.bounds[0]
	}
}

// keepIfCheaper takes the trial path in the lanes where it is closed and the cheapest yet.
func (r *circularSearch) keepIfCheaper(s *search, message []uint32, begin, end *acs.States) {
	var better uint32
	for closed := ^begin.Differing(end) & (math.MaxUint32 >> (lanes.N - s.kernel.Lanes)); closed != 0; closed &= closed - 1 {
		l := bits.TrailingZeros32(closed)
		state := end.Of(l)
		if cost := s.kernel.Shed[l] - r.origin[l] + int32(s.kernel.Metrics()[state][l]) - int32(r.start[state][l]); cost < r.cost[l] {
			r.cost[l] = cost
			better |= 1 << l
		}
	}
	for i, word := range r.trial {
		message[i] ^= (message[i] ^ word) & better
	}
}

// raiseBounds raises the bounds by the last pass, finds the lowest in each lane,
// and reports whether any of those is below the best cost.
func (r *circularSearch) raiseBounds(s *search, candidates *acs.States) (open bool) {
	metrics := s.kernel.Metrics()
	for l := range s.kernel.Lanes {
		shed := s.kernel.Shed[l] - r.origin[l]
		// The state is packed into the low bits, so that the search has no branch.
		lowest := int64(math.MaxInt64)
		for state := range metrics {
			bound := max(r.bounds[state][l], shed+int32(metrics[state][l])-int32(r.start[state][l]))
			r.bounds[state][l] = bound
			lowest = min(lowest, int64(bound)<<16|int64(state))
		}
		candidates.Set(l, int(lowest&0xffff))
		open = open || lowest>>16 < int64(r.cost[l])
	}
	return open
}
