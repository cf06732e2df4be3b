package lanes

import "math"

// AtLeast returns a bit for each lane, which is 1 if none of the lane's
// magnitudes is below the threshold.
func (o *Ops) AtLeast(batch []float32, threshold float32) (passed uint32) {
	rowCount("batch", batch)
	for l, magnitude := range o.least(batch) {
		if magnitude >= threshold {
			passed |= 1 << l
		}
	}
	return passed
}

// AtLeastFixed is [Ops.AtLeast] in fixed point. The threshold is an LLR. A saturated
// value, ±32767, passes any threshold.
func (o *Ops) AtLeastFixed(fixed []int16, step *Step, threshold float32) (passed uint32) {
	rowCount("fixed", fixed)
	for l, units := range o.leastFixed(fixed) {
		if units == math.MaxInt16 || float32(units)*step[l] >= threshold {
			passed |= 1 << l
		}
	}
	return passed
}

// Equal returns a bit for each lane, which is 1 if a and b hold the same bits there.
func Equal(a, b []uint32) uint32 {
	var differing uint32
	for i, word := range first("b", b, len(a)) {
		differing |= word ^ a[i]
	}
	return ^differing
}

// least returns each lane's least magnitude. It compares their bits, which have
// the same order, so NaN counts as infinite.
func least(batch []float32) (found [N]float32) {
	var bits [N]uint32
	for l := range bits {
		bits[l] = infBits
	}
	rows := Rows(batch)
	for i := range rows {
		for l, v := range &rows[i] {
			bits[l] = min(bits[l], math.Float32bits(v)&^signBit)
		}
	}
	for l := range found {
		found[l] = math.Float32frombits(bits[l])
	}
	return found
}

func leastFixed(fixed []int16) (found [N]int16) {
	for l := range found {
		found[l] = math.MaxInt16
	}
	rows := Rows(fixed)
	for i := range rows {
		for l, v := range &rows[i] {
			found[l] = int16(min(int32(found[l]), max(int32(v), -int32(v))))
		}
	}
	return found
}
