package lanes

import (
	"math"
	"slices"
)

// A Place is where a value of each frame goes in a batch, and the greatest
// magnitude that it may have there. It is an alias so that generated code can name it.
type Place = struct {
	Row  int32
	Most int16
}

// A Dealer quantises frames that lie end to end straight into the rows that a
// decoder wants them in. It is not safe for concurrent use.
type Dealer struct {
	ops     *Ops
	places  []Place
	rows    int
	scratch []float32 // a batch, of which a full one of ordinary frames touches only the start
	// Step is that of the frames last dealt.
	Step Step
}

// NewDealer takes a place for each value of a frame. No Most may be below 1.
func NewDealer(ops *Ops, places []Place) *Dealer {
	d := &Dealer{ops: ops, places: places, scratch: Make[float32](len(places) * N)}
	for _, p := range places {
		d.rows = max(d.rows, int(uint32(p.Row))+1)
	}
	return d
}

// Deal gives what Transpose, Measure and Quantise do in turn, to the bit, for up
// to N frames. It leaves alone the rows that are no place, and reports whether
// all values were numbers.
func (d *Dealer) Deal(fixed []int16, frames []float32) (numbers bool) {
	var step Step
	o, n := d.ops, len(d.places)
	fixed = fixed[:d.rows*N]
	if len(frames) < len(d.scratch) || !o.measureFrames(&step, frames, d.scratch) {
		o.Transpose(d.scratch, frames)
		o.Measure(&step, d.scratch)
	}
	if len(frames) < len(d.scratch) {
		clear(d.scratch[copy(d.scratch, frames):])
		frames = d.scratch
	}
	d.Step = step
	perUnit, most := inverse(&step), n/side*side
	nan := o.deal(fixed, frames, n, d.places[:most], perUnit)
	return !deal(fixed, frames[most:], n, d.places[most:], perUnit) && !nan
}

// deal takes a value for each place from frames that are a stride apart. Its
// kernels take a multiple of side places.
func deal(fixed []int16, frames []float32, stride int, places []Place, perUnit [N]float32) (nan bool) {
	var values [N]float32
	for i, place := range places {
		for l := range values {
			values[l] = frames[l*stride+i]
			nan = nan || math.IsNaN(float64(values[l]))
		}
		row, most := fixed[int(place.Row)*N:][:N], place.Most
		quantise(row, values[:], 1, perUnit)
		for l, q := range row {
			row[l] = min(max(q, -most), most)
		}
	}
	return nan
}

// measureFrames transposes only the rows that Measure samples. It reports false
// if Measure would read on.
func (o *Ops) measureFrames(step *Step, frames, scratch []float32) bool {
	n := len(frames) / N
	stride := sampleStride(n)
	sample := scratch[:(n+stride-1)/stride*N]
	for l := range N {
		for i, at := 0, l; i < n; i, at = i+stride, at+N {
			sample[at] = frames[l*n+i]
		}
	}
	rank, count := o.middle(sample, 1)
	for l, median := range o.nth(sample, 1, rank) {
		step[l] = stepFor(median, true, false)
	}
	return slices.Min(count[:]) >= minSample
}
