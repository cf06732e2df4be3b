// Package lrpt undoes the 80 kBd mode of the Meteor-M satellites' LRPT downlink. That mode
// passes the code bits of the 72 kBd mode through a convolutional interleaver of 36
// branches in steps of 2,048, and sends a sync word before every 72 of them.
package lrpt

import (
	"cmp"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/interleave"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
)

// A period on the air has Period values: the sync word, then Payload values of the interleaver.
const (
	Period  = 80
	Payload = Period - syncBits
)

const (
	syncWord, syncBits = 0x27, 8
	law                = "convolutional:36:2048"
	// window is how many periods share a test of the sync word.
	window = 64
	// margin is how far beyond a window a slip and a stagger can move its values.
	margin = Period
	// By how many standard deviations of noise the sync words must stand out to set the
	// alignment, and for a window's values to count.
	lockDeviations, keepDeviations = 7, 3
)

// Status is the state of a [Deinterleaver].
type Status struct {
	// Locked says that the last window had its sync words.
	Locked bool
	// Alignments counts the times that the stream's alignment has been found, after a slip too.
	Alignments int
}

// Deinterleaver turns a demodulator's soft values into those of the code 171,133, in step
// and in the order of the encoder. The sync word tells it the position, the rotation, a swap
// of I and Q, and OQPSK's stagger. Its output depends neither on how the input is cut nor on
// its amplitude. It is not safe for concurrent use.
type Deinterleaver struct {
	ops      *lanes.Ops
	branches *interleave.Stream[float32]
	delay    int // of the interleaver and its inverse together

	pending []float32 // a margin, then values from the start of a period on
	taken   int64
	rails   rails
	status  Status
}

// rails says where the odd values of a period lie, and what undoes the signs of even and odd ones.
type rails struct {
	lag   int // from the odd values' own positions: -4, -2, 0 or 2
	signs [2]float32
}

// NewDeinterleaver returns a deinterleaver at the start of a stream. It takes 16 MiB.
func NewDeinterleaver() *Deinterleaver {
	p, _ := interleave.ParsePeriodic(law)
	d := &Deinterleaver{ops: lanes.New(), delay: p.Delay(), pending: make([]float32, margin)}
	d.branches, _ = interleave.NewDeinterleaver[float32](p, 1)
	return d
}

// Status returns the state after the last window of 64 periods.
func (d *Deinterleaver) Status() Status { return d.status }

// Append takes any number of further values, and appends to llrs those that are now due,
// positive for 0. After an error it has taken nothing.
//
// It gives nothing before the first sync words, and from then on 72 values for every 80, which
// come 9 s of signal late. Values that were sent before the stream began, or in a fade, are 0.
// The output starts where half the values are there, since fewer cannot be decoded.
func (d *Deinterleaver) Append(llrs, values []float32) ([]float32, error) {
	if i := d.ops.FirstNaN(values); i >= 0 {
		return llrs, refuse.NaN("value %d", d.taken+int64(i))
	}
	d.taken += int64(len(values))
	for part := range slices.Chunk(values, window*Period) {
		for d.pending = append(d.pending, part...); len(d.pending) >= window*Period+2*margin; {
			llrs = d.takeWindow(llrs, window)
		}
	}
	return llrs, nil
}

// Flush appends what is held, as far as half its values have come, and starts a new stream.
func (d *Deinterleaver) Flush(llrs []float32) []float32 {
	periods := (len(d.pending) - margin + Period - 1) / Period
	d.pending = append(d.pending, make([]float32, 2*margin)...)
	if llrs = d.takeWindow(llrs, periods); d.status.Alignments > 0 {
		llrs = d.erase(llrs, d.delay/2)
	}
	d.Reset()
	return llrs
}

// Reset drops what the deinterleaver holds and starts a new stream.
func (d *Deinterleaver) Reset() {
	d.pending, d.taken, d.rails, d.status = d.pending[:margin], 0, rails{}, Status{}
	clear(d.pending)
}

// takeWindow tests and passes on so many periods.
func (d *Deinterleaver) takeWindow(llrs []float32, periods int) []float32 {
	start := margin + d.align(periods)
	for i := range periods {
		if d.status.Alignments == 0 {
			break
		}
		var payload [Payload]float32
		if d.status.Locked {
			for j := range payload {
				payload[j] = d.pending[start+i*Period+syncBits+j+j%2*d.rails.lag] * d.rails.signs[j%2]
			}
		}
		llrs = d.branches.Append(llrs, payload[:])
	}
	d.pending = slices.Delete(d.pending, 0, start+periods*Period-margin)
	return llrs
}

// align updates the rails and the status from a window, and returns how far its periods have
// slipped. Taking the least slip keeps the count of periods, on which the branches depend.
func (d *Deinterleaver) align(periods int) (slip int) {
	var votes votes
	for period := range slices.Chunk(d.pending[margin:][:periods*Period], Period) {
		for i, v := range period {
			word := math.Float32bits(v)
			votes[i] += int(min(word<<1, 1)) * (1 - 2*int(word>>31))
		}
	}
	noise := math.Sqrt(float64(syncBits * periods))
	present := votes.rail(0, 0)*int(d.rails.signs[0]) + votes.rail(d.rails.lag, 1)*int(d.rails.signs[1])
	// One rail's part of the word, 0101, also fits a symbol further on if the data there
	// happen to continue it. So a rival must win by a good part of a bit.
	if best, at, found := votes.best(); float64(best) > lockDeviations*noise && best > present+periods/2 {
		if d.status.Alignments == 0 {
			d.branches.Reset()
			d.erase(nil, d.delay/2)
		}
		present, slip, d.rails = best, at, found
		d.status.Alignments++
	}
	d.status.Locked = float64(present) > keepDeviations*noise
	return slip
}

// erase passes so many erasures through the branches.
func (d *Deinterleaver) erase(llrs []float32, count int) []float32 {
	var zeros [Payload]float32
	for range count / Payload {
		llrs = d.branches.Append(llrs, zeros[:])
	}
	return llrs
}

// votes holds the sum of the signs at each position of the period.
type votes [Period]int

// rail returns the correlation with the even (0) or odd (1) bits of a sync word at a position.
func (v *votes) rail(at, parity int) (sum int) {
	for i := parity; i < syncBits; i += 2 {
		sum += v[(at+i+Period)%Period] * (1 - 2*(syncWord>>(syncBits-1-i)&1))
	}
	return sum
}

// best returns the highest correlation with the whole word, and the position and rails that give it.
func (v *votes) best() (best, position int, r rails) {
	sign := func(x int) int { return cmp.Compare(2*x+1, 0) } // never 0
	for _, lag := range [...]int{0, -2, 2, -4} {             // -2 is a swap; a stagger adds ±2 to either
		for at := -Period / 2; at < Period/2; at++ {
			even, odd := v.rail(at, 0), v.rail(at+lag, 1)
			if sum := even*sign(even) + odd*sign(odd); sum > best {
				best, position, r = sum, at, rails{lag, [2]float32{float32(sign(even)), float32(sign(odd))}}
			}
		}
	}
	return best, position, r
}
