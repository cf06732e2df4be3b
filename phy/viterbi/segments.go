package viterbi

import (
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A search runs the Viterbi algorithm over one sequence in each lane, or over
// one sequence whose consecutive segments lie in the lanes.
type search struct {
	kernel                 *acs.Kernel
	inputs, outputs, words int // for each step

	// checkpoints holds the segments' metrics at each checkpoint, then those at their starts.
	checkpoints []acs.Row
}

// newSearch returns a search whose segments have at most longest steps.
func newSearch(c *trellis.Code, longest int) search {
	s := search{kernel: acs.New(c), inputs: c.Inputs(), outputs: c.Outputs(), words: acs.Words(c)}
	count := 0
	for t := 0; t < longest; t = nextCheckpoint(t) {
		count++
	}
	s.checkpoints = acs.MakeRows((count + 1) * c.States())
	return s
}

// nextCheckpoint spaces the steps at which two runs over a segment are compared. They lie close
// together at first, where the runs usually merge.
func nextCheckpoint(t int) int { return t + max(16, t/4) }

// forwardSegments takes one sequence through segments of equal length, from the metrics
// in lane 0. It leaves each lane with exactly the decisions and final metrics
// that a single pass through the sequence would give.
//
// Every segment first runs from equal metrics, and then again from where its
// predecessor ended. Metrics soon forget their start, and once both runs have
// the same, the rest of the first is right. Each round settles at least one
// more segment, so the worst case costs as much as the single pass.
func (s *search) forwardSegments(decisions []uint32, llrs []acs.Row) {
	if s.kernel.Lanes == 1 {
		s.kernel.Forward(decisions, llrs)
		return
	}
	states := len(s.kernel.Metrics())
	start := s.checkpoints[len(s.checkpoints)-states:]
	for i, row := range s.kernel.Metrics() {
		start[i] = acs.Row{row[0]}
	}
	copy(s.kernel.Metrics(), start)
	end, _ := s.run(decisions, llrs, false)
	for met := false; !met; {
		for i := range start {
			copy(start[i][1:], end[i][:lanes.N-1])
		}
		copy(s.kernel.Metrics(), start)
		_, met = s.run(decisions, llrs, true)
	}
	copy(s.kernel.Metrics(), end)
}

// run goes forward, saves the metrics at each checkpoint, and returns the last that it
// saved. With again, it stops where the metrics equal those of the previous run.
func (s *search) run(decisions []uint32, llrs []acs.Row, again bool) (saved []acs.Row, met bool) {
	steps, checkpoints := len(llrs)/s.outputs, s.checkpoints
	for t := 0; t < steps; t = nextCheckpoint(t) {
		s.kernel.Forward(decisions[t*s.words:], llrs[t*s.outputs:min(nextCheckpoint(t), steps)*s.outputs])
		metrics := s.kernel.Metrics()
		saved, checkpoints = checkpoints[:len(metrics)], checkpoints[len(metrics):]
		if again && s.same(saved, metrics) {
			return saved, true
		}
		copy(saved, metrics)
	}
	return saved, false
}

func (s *search) same(a, b []acs.Row) bool {
	for i := range a {
		if a[i] != b[i] && !slices.Equal(a[i][:s.kernel.Lanes], b[i][:s.kernel.Lanes]) {
			return false
		}
	}
	return true
}

// traceParts follows survivors back through the last len(message)/k steps of
// sequences that each lie in consecutive lanes, length steps to a lane. The states
// are given in a sequence's last lane. Each bit of the message, and the states
// that it returns, are in the lane that has their step.
func (s *search) traceParts(message, decisions []uint32, length int, states acs.States) acs.States {
	for len(message) > length*s.inputs {
		earlier := len(message) - length*s.inputs
		states = s.kernel.Trace(message[earlier:], decisions, states).Moved(-1)
		message = message[:earlier]
	}
	return s.kernel.Trace(message, decisions[(length-len(message)/s.inputs)*s.words:], states)
}

// traceSegments follows one survivor back through all segments, from its state at
// the end of the last. Each segment starts from a guess, until every guess is
// where the next segment's survivor begins.
func (s *search) traceSegments(message, decisions []uint32, last int) {
	const guessSteps = 96 // steps; enough for a good guess
	var begin, end acs.States
	if s.kernel.Lanes > 1 {
		begin = s.kernel.Trace(message[:min(guessSteps*s.inputs, len(message))], decisions, end)
	}
	for first := true; ; first = false {
		joined := begin.Moved(-1)
		joined.Set(s.kernel.Lanes-1, last)
		if !first && joined.Differing(&end)<<(lanes.N-s.kernel.Lanes) == 0 {
			return
		}
		end = joined
		begin = s.kernel.Trace(message, decisions, end)
	}
}
