package main

import (
	"math"
	"slices"
)

// A frameDecoder is the same algorithm for one frame, in the form that is usual without
// vectors: each check finds its two least magnitudes, and no branch depends on the data.
type frameDecoder struct {
	checks                  [][]int32 // in the decoder's order, as saturating sums depend on it
	iterations              int
	factor                  int32 // the normalisation, in units of 2⁻¹⁵
	toBits, toChecks, total []int16
	next                    []int16
}

func newFrameDecoder(c *code, config config) *frameDecoder {
	checks := slices.SortedStableFunc(slices.Values(c.checks), func(a, b []int32) int { return len(a) - len(b) })
	return &frameDecoder{
		checks: checks, iterations: config.iterations, factor: int32(config.normalisation * (1 << 15)),
		toBits: make([]int16, len(slices.Concat(checks...))), toChecks: make([]int16, c.n), total: make([]int16, c.n), next: make([]int16, c.n),
	}
}

func saturated(v int32) int16 { return int16(min(max(v, -math.MaxInt16), math.MaxInt16)) }

// decode returns the posterior of each code bit, which is valid until the next call.
func (d *frameDecoder) decode(known []int16) []int16 {
	total, next := d.total, d.next
	clear(d.toBits)
	copy(total, known)
	for range d.iterations {
		copy(next, known)
		toBits := d.toBits
		for _, bits := range d.checks {
			d.updateCheck(bits, toBits[:len(bits)], total, next)
			toBits = toBits[len(bits):]
		}
		total, next = next, total
	}
	return total
}

func (d *frameDecoder) updateCheck(bits []int32, out, total, next []int16) {
	in, out := d.toChecks[:len(bits)], out[:len(bits)]
	var least, second, signs int32 = maxMessage, maxMessage, 0
	for i, bit := range bits {
		in[i] = saturated(int32(total[bit]) - int32(out[i]))
		v := int32(in[i])
		size := max(v, -v)
		least, second, signs = min(least, size), min(second, max(least, size)), signs^v
	}
	scaledLeast, scaledSecond := (least*d.factor+1<<14)>>15, (second*d.factor+1<<14)>>15
	for i, bit := range bits {
		v, size := int32(in[i]), scaledLeast
		if max(v, -v) == least {
			size = scaledSecond
		}
		sign := (signs ^ v) >> 31
		size = size ^ sign - sign
		out[i], next[bit] = int16(size), saturated(int32(next[bit])+size)
	}
}
