package bcjr

import "math"

// inverse runs the backward recursion forwards (5), and decides during the
// backward pass for how long that can go on. It works on probabilities, not on logarithms.
//
// Undoing a sum is a subtraction, which magnifies the relative error of a small
// term. A run of inverted steps starts from a kept β. The backward pass meets
// its steps last to first, so it can carry how much an error in each state
// would grow by the run's end, and end the run before the total is too large.
type inverse struct {
	// Γ⁻¹ is as sparse as Γ. It has entries[b.label] for each of its branches.
	branches []branch
	entries  []float64
	blocks   []*block

	bodySize  int // a step with fewer branches is singular
	tolerance float64
	interval  int
	rounding  float64 // a sum of products is off by at most an ulp for each of its terms
	count     *operations

	length int // of the run so far, in steps
	// growth[s] is the sum of the relative errors, over the run's states and
	// steps, that a unit of relative error in state s of its first β causes.
	growth, spare []float64
	bound         float64 // on that sum, from the rounding in every step
}

func newInverse(list branches, states int, c Config, count *operations) *inverse {
	v := &inverse{
		bodySize: len(list.body), tolerance: c.Tolerance, interval: c.Interval, count: count,
		growth: make([]float64, states), spare: make([]float64, states),
	}
	v.branches, v.blocks = findBlocks(list.body, states)
	v.rounding = 0x1p-52 * float64(len(v.branches)/states)
	last := v.blocks[len(v.blocks)-1]
	v.entries = make([]float64, last.first+len(last.rows)*len(last.rows))
	return v
}

// restart begins a run that ends at the current β.
func (v *inverse) restart() {
	v.length, v.bound = 0, 0
	fill(v.growth, 1)
}

// extend reports whether the run can also take the step between these two β.
// If not, the caller must keep the later one, and a new run begins.
func (v *inverse) extend(s *step, earlier, later *metrics) bool {
	v.length++
	ok := v.length != v.interval && v.invert(s) && (v.interval != 0 || v.updateBound(earlier, later))
	if !ok {
		v.restart()
	}
	return ok
}

// invert finds Γ⁻¹, if there is one.
func (v *inverse) invert(s *step) bool {
	if len(s.branches) < v.bodySize {
		return false
	}
	for _, b := range v.blocks {
		if !b.invert(v.entries, s.gamma, v.count) {
			return false
		}
	}
	return true
}

// invertStep finds the later β from the earlier one, across a step that extend took.
func (v *inverse) invertStep(s *step, earlier, later *metrics) {
	v.invert(s)
	multiplyForward(later.of, earlier.of, v.branches, v.entries, v.count)
	if v.interval != 0 {
		makePositive(later.of)
	}
	exponent, _ := rescaleLinear(later.of, v.count)
	later.scale = earlier.scale + exponent
}

// makePositive is for β under a fixed interval, whose errors may grow until the sign is lost.
func makePositive(metrics []float64) {
	for i, beta := range metrics {
		metrics[i] = max(math.Abs(beta), minMetric)
	}
}

// updateBound adds a step to the error bound, and reports whether it still holds.
func (v *inverse) updateBound(earlier, later *metrics) bool {
	// Inverting the step here, where the right answer is known, shows the error of the inverse itself.
	multiplyForward(v.spare, earlier.of, v.branches, v.entries, v.count)
	unit := math.Ldexp(1, int(later.scale-earlier.scale))
	bound := v.bound
	for s, tried := range v.spare {
		want := float64(later.of[s] * unit)
		v.spare[s] = v.growth[s] / want
		bound += float64(v.spare[s] * math.Abs(tried-want))
	}
	for i, entry := range v.entries {
		v.entries[i] = math.Abs(entry)
	}
	multiplyBackward(v.growth, v.spare, v.branches, v.entries, v.count)
	total := 0.0
	for s, beta := range earlier.of {
		v.growth[s] = 1 + float64(v.growth[s]*beta)
		total += v.growth[s]
	}
	v.bound = bound + float64(total*v.rounding)
	v.count.add(4*len(v.growth), 4*len(v.growth))
	// An LLR is a ratio of two sums of β. NaN, from an impossible state, fails too.
	return 2*v.bound <= v.tolerance
}
