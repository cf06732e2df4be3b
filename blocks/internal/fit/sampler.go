package fit

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const (
	// segmentSteps is much longer than any code's memory, since each segment starts in an unknown state.
	segmentSteps = 512

	// The pause between two tests is a quarter of all the steps so far, within these bounds.
	minPause, maxPause = 1 << 12, 1 << 20

	// Work is counted in branches of the trellis. A step costs stepWork beyond its
	// branches, and a segment segmentWork beyond its steps.
	stepWork, segmentWork = 32, 1 << 14
	// A run may do firstWork at once, or a pass over firstSteps if that is more, and
	// after that a pass over one step in every stepsPerPass. So input that never
	// gives a verdict, or that breaks all the time, costs little too.
	firstWork, firstSteps, stepsPerPass = 1 << 24, 4096, 2048
)

// A sampler gives some of a decoder's input to a sequential test.
type sampler struct {
	test   *sequentialTest
	report func(v Verdict, at int64) // at is a frame, or a step of a stream

	steps int64 // that have passed
	due   int64 // the step at which the next test begins
	work  int64
	held  []float32 // the segment being gathered
}

func (s *sampler) workPerStep() int64 { return int64(len(s.test.pass.branches) + stepWork) }

// stepsToSkip returns the number of steps that must pass before a segment is wanted.
func (s *sampler) stepsToSkip() int64 {
	affordableAt := (s.work - max(firstWork, firstSteps*s.workPerStep())) * stepsPerPass / s.workPerStep()
	return max(s.due-s.steps, affordableAt-s.steps, 0)
}

// examine returns whether the test has ended.
func (s *sampler) examine(p segment, at int64) bool {
	steps := int64(len(p.values) / s.test.Code.Outputs())
	s.work += segmentWork + steps*s.workPerStep()*int64(s.test.passes())
	verdict := s.test.examine(p)
	if verdict != undecided {
		s.due = s.steps + min(max(s.steps/4, minPause), maxPause)
		s.report(verdict, at)
	}
	return verdict != undecided
}

func (s *sampler) take(c *graph.Call, in *graph.Batch) {
	frame := s.test.Frame
	if frame == nil {
		s.takeStream(c, in.Floats)
		return
	}
	for lane := range c.Frames {
		if s.stepsToSkip() == 0 {
			s.takeFrame(in, lane, c.Index(lane))
		}
		s.steps += int64(frame.Steps())
	}
}

// takeFrame begins with a frame's two ends, which alone tell the polarity of a
// transparent code, and goes on to the rest only as far as that is needed.
func (s *sampler) takeFrame(in *graph.Batch, lane int, index int64) {
	frame, n := s.test.Frame, s.test.Code.Outputs()
	segments := (frame.Steps() + segmentSteps - 1) / segmentSteps
	for turn := range segments {
		i := turn - 1
		switch {
		case turn == 0:
			i = 0
		case turn == 1:
			i = segments - 1
		case s.test.fitsBetweenEnds() || s.stepsToSkip() > 0:
			return
		}
		edge := func(i int) int { return n * int(int64(frame.Steps())*int64(i)/int64(segments)) }
		s.held = appendLane(s.held[:0], in, lane, edge(i), edge(i+1))
		p := segment{values: s.held, fromZero: i == 0 && s.test.knowsStart()}
		if i == segments-1 && frame.Termination() == trellis.Zero {
			p.tail = frame.Code().TailSteps()
		}
		if s.examine(p, index) {
			return
		}
	}
}

// appendLane ignores the step of fixed-point values, as the test needs no amplitude.
func appendLane(dst []float32, in *graph.Batch, lane, from, to int) []float32 {
	for i := from*graph.Lanes + lane; i < to*graph.Lanes; i += graph.Lanes {
		if in.Fixed != nil {
			dst = append(dst, float32(in.Fixed[i]))
		} else {
			dst = append(dst, in.Floats[i])
		}
	}
	return dst
}

func (s *sampler) takeStream(c *graph.Call, values []float32) {
	n := s.test.Code.Outputs()
	if c.Start { // what follows a break may be another signal
		s.held, s.due = s.held[:0], s.steps+int64(s.test.Lead)
	}
	for left := int64(len(values) / n); left > 0; {
		steps := min(s.stepsToSkip(), left)
		if steps == 0 {
			steps = min(int64(segmentSteps-len(s.held)/n), left)
			s.held = append(s.held, values[:int(steps)*n]...)
		}
		values, left, s.steps = values[int(steps)*n:], left-steps, s.steps+steps
		if len(s.held) == segmentSteps*n {
			s.examineHeld()
		}
	}
	if c.End && len(s.held) > 0 {
		s.examineHeld()
	}
}

func (s *sampler) examineHeld() {
	s.examine(segment{values: s.held}, s.steps)
	s.held = s.held[:0]
}
