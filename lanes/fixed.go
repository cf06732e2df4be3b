package lanes

import (
	"fmt"
	"math"
	"slices"
)

// Step is the LLR that one unit of a fixed-point value stands for, by lane.
// A step of 0 marks a frame that holds only zeros and so fits any step.
type Step = [N]float32

// Typical is the magnitude that [Ops.Measure] gives a typical value of a frame.
const Typical = 32

const (
	signBit = 1 << 31
	infBits = 0x7f800000
	// minSample is the fewest values that a median is taken of, if the frame has more.
	minSample = 12
)

// Measure chooses each frame's step from its own values, so that a decoder in
// fixed point gives the same bits at any input amplitude.
//
// The typical value is the median magnitude, zeros and infinities aside, of an
// even sample of the frame. Unlike a mean it scales exactly with the input, and
// no outlier moves it far. For a frame of infinities it is taken to be 1.
func (o *Ops) Measure(step *Step, batch []float32) { o.measure(step, batch, 1) }

func (o *Ops) measure(step *Step, batch []float32, gain float32) {
	rows := rowCount("batch", batch)
	stride := sampleStride(rows)
	rank, count := o.middle(batch, stride)
	median := o.nth(batch, stride, rank)

	if stride > 1 && slices.Min(count[:]) < minSample {
		// Erasures or certainties fill the sample of some frame: read all of it.
		var all [N]int32
		var whole [N]float32
		rank, all = o.middle(batch, 1)
		searched := false
		for l := range count {
			if count[l] < min(minSample, all[l]) {
				if !searched {
					whole, searched = o.nth(batch, 1, rank), true
				}
				median[l], count[l] = whole[l], all[l]
			}
		}
	}
	for l := range step {
		// With a count of 0, the rank is the number of zeros in the whole frame.
		step[l] = stepFor(median[l]*gain, count[l] > 0, int(rank[l]) == rows)
	}
}

// stepFor keeps a step and its inverse within float32. Where frames meet, the
// coarsest step wins, so one with no median must not have a coarse one.
func stepFor(median float32, hasMedian, allZeros bool) float32 {
	switch {
	case hasMedian:
		return min(max(median, 0x1p-120), math.MaxFloat32) / Typical
	case allZeros:
		return 0
	default:
		return 1.0 / Typical
	}
}

// sampleStride takes at least 24 rows and one more in every 128. It is a prime
// above 3, if not 1, so as not to keep in step with a pattern in the frame.
func sampleStride(rows int) int {
	for _, stride := range []int{113, 97, 79, 61, 47, 37, 29, 23, 17, 13, 11, 7, 5} {
		if rows/stride >= 24+rows/128 {
			return stride
		}
	}
	return 1
}

// middle returns the count of finite magnitudes above 0, and the rank of their
// median among all magnitudes.
func (o *Ops) middle(batch []float32, stride int) (rank, count [N]int32) {
	zeros, finite := o.countBelow(batch, stride, 1), o.countBelow(batch, stride, infBits)
	for l := range count {
		count[l] = finite[l] - zeros[l]
		rank[l] = zeros[l] + count[l]/2
	}
	return rank, count
}

// countBelow counts, in every stride-th row, the magnitudes whose bits are
// below limit. Magnitudes have the same order as their bits.
func countBelow(batch []float32, stride int, limit uint32) (counts [N]int32) {
	for i := 0; i < len(batch); i += stride * N {
		for l, v := range (*[N]float32)(batch[i:]) {
			counts[l] += isBelow(v, limit)
		}
	}
	return counts
}

// nth finds, a bit at a time, the magnitude that has a rank among those of
// every stride-th row.
func nth(batch []float32, stride int, rank [N]int32) (found [N]float32) {
	for l := range found {
		var bits uint32
		for bit := uint32(signBit >> 1); bit > 0; bit >>= 1 {
			var below int32
			for i := l; i < len(batch); i += stride * N {
				below += isBelow(batch[i], bits|bit)
			}
			if below <= rank[l] {
				bits |= bit
			}
		}
		found[l] = math.Float32frombits(bits)
	}
	return found
}

func isBelow(v float32, limit uint32) int32 {
	return int32((math.Float32bits(v)&^signBit - limit) >> 31)
}

// Quantise sets fixed to the batch divided by each lane's step, and rounded. It
// saturates at ±32767, and only 0 gives 0, so every value keeps its sign. NaN gives 0.
func (o *Ops) Quantise(fixed []int16, batch []float32, step *Step) {
	o.quantise(first("fixed", fixed, rowCount("batch", batch)*N), batch, 1, inverse(step))
}

// QuantiseTimes does in one pass what multiplying the batch by a positive gain,
// [Ops.Measure] and [Ops.Quantise] do, with the same result unless a product leaves the range of
// float32.
func (o *Ops) QuantiseTimes(fixed []int16, step *Step, batch []float32, gain float32) {
	o.QuantiseTile(first("fixed", fixed, rowCount("batch", batch)*N), step, batch, 0, gain)
}

// QuantiseTile is [Ops.QuantiseTimes] for the rows of the batch that fill fixed, from
// a given row on. It chooses the step, from the whole batch, only if that row is 0.
func (o *Ops) QuantiseTile(fixed []int16, step *Step, batch []float32, from int, gain float32) {
	if rows, all := rowCount("fixed", fixed), rowCount("batch", batch); from < 0 || from > all-rows {
		panic(fmt.Sprintf("lanes: batch has %d rows, and so not %d from row %d on", all, rows, from))
	}
	if from == 0 {
		o.measure(step, batch, gain)
	}
	o.quantise(fixed, batch[from*N:][:len(fixed)], gain, inverse(step))
}

func inverse(step *Step) (perUnit [N]float32) {
	for l, s := range step {
		perUnit[l] = 1 / s
	}
	return perUnit
}

func quantise(fixed []int16, batch []float32, gain float32, perUnit [N]float32) {
	const rounder = 1 << 23 // adding it leaves a whole number in the low bits
	from, to := Rows(batch), Rows(fixed)
	for i := range to {
		for l, v := range &from[i] {
			bits := math.Float32bits(v)
			units := float32(math.Float32frombits(bits&^signBit) * gain * perUnit[l])
			if !(units < math.MaxInt16) {
				units = math.MaxInt16
			}
			q := max(int16(math.Float32bits(units+rounder)), 1)
			if bits&^signBit-1 >= infBits {
				q = 0
			}
			sign := int16(int32(bits) >> 31)
			to[i][l] = q ^ sign - sign
		}
	}
}

// Dequantise sets the batch to fixed times each lane's step.
func (o *Ops) Dequantise(batch []float32, fixed []int16, step *Step) {
	o.dequantise(first("batch", batch, rowCount("fixed", fixed)*N), fixed, *step)
}

func dequantise(batch []float32, fixed []int16, step [N]float32) {
	from, to := Rows(fixed), Rows(batch)
	for i := range to {
		for l, q := range &from[i] {
			to[i][l] = float32(q) * step[l]
		}
	}
}
