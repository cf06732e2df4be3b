package siso

import (
	"math"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/lanes/elementary"
)

// Probabilities in float32 cannot tell very large LLRs from each other, nor a
// product of very small ones from 0. MAP hands such frames to max-log, which is
// its limit for the former and keeps the signs of the latter.
const (
	// A frame is loud if half its channel values reach this.
	loud = 24
	// It is faint if none reaches this, or a lower bound if there are few.
	faint = 1.0 / 2
	// LLRs from here on mark known bits. Like zeros, they say nothing of the amplitude.
	known = 1 << 24

	// A sample has at least so many rows of each input, and under thrice as many.
	sampleRows = 16
	allLanes   = math.MaxUint32
)

// extremeLanes judges each lane by an even sample of its inputs.
func extremeLanes[T Value](channel, prior []T) (mask uint32) {
	var held [2 * 3 * sampleRows]*[lanes.N]T
	received := sample(held[:0], channel)
	all := sample(received, prior)
	for l := range lanes.N {
		if isLoudLane(received, l) || isFaintLane(all, l) {
			mask |= 1 << l
		}
	}
	return mask
}

func sample[T Value](picked []*[lanes.N]T, batch []T) []*[lanes.N]T {
	rows := lanes.Rows(batch)
	// An odd stride visits both outputs of a code of rate 1/2.
	for i, stride := 0, max(len(rows)/sampleRows-1, 0)|1; i < len(rows); i += stride {
		picked = append(picked, &rows[i])
	}
	return picked
}

func telling(magnitude float32) bool { return magnitude > 0 && magnitude < known }

func isLoudLane[T Value](rows []*[lanes.N]T, l int) bool {
	values, quiet := 0, 0
	for _, row := range rows {
		if m := magnitude(float32(row[l])); telling(m) {
			if values++; m < loud {
				quiet++
			}
		}
		if 2*quiet > len(rows) {
			return false
		}
	}
	return values >= sampleRows/2 && 2*quiet <= values
}

func isFaintLane[T Value](rows []*[lanes.N]T, l int) bool {
	values, largest := 0, 0.0
	for _, row := range rows {
		if m := magnitude(float32(row[l])); telling(m) {
			if m >= faint {
				return false
			}
			values, largest = values+1, max(largest, float64(m))
		}
	}
	return values > 1 && elementary.Pow(largest, float64(values)) < elementary.Pow(faint, sampleRows)
}

func magnitude(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

// merge copies the lanes that this decoder answers for from its staging rows.
func (d *Decoder[T]) merge(out []T, stride, steps int) {
	for t, from := range lanes.Rows(d.staging)[:steps] {
		to := row(out, t*stride)
		for l := range to {
			switch {
			case d.only>>l&1 == 0:
			case !d.mending:
				to[l] = from[l]
			case magnitude(float32(to[l])) < resolution:
				to[l] = T(resolution * below(above(float32(from[l]), -1), 1))
			}
		}
	}
}
