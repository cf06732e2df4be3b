package siso

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

// A zipper changes between rows and successive steps for the commonest codes.
type zipper struct {
	zip   func(out *[4 * lanes.N]float32, a, b, c, d *[lanes.N]float32)
	unzip func(rows, pairs *[2 * lanes.N]float32)
}

var zippers = isa.Each(zipper{zip, unzip})

func zip(out *[4 * lanes.N]float32, a, b, c, d *[lanes.N]float32) {
	for l := range lanes.N {
		out[4*l], out[4*l+1], out[4*l+2], out[4*l+3] = a[l], b[l], c[l], d[l]
	}
}

func unzip(rows, pairs *[2 * lanes.N]float32) {
	for l := range lanes.N {
		rows[l], rows[lanes.N+l] = pairs[2*l], pairs[2*l+1]
	}
}

// toRows lays steps of n values out as n rows for every [lanes.N] steps.
func (z zipper) toRows(rows, steps []float32, n int) {
	if n == 1 {
		copy(rows, steps)
		return
	}
	for at := 0; at < len(steps); at += n * lanes.N {
		part := steps[at:min(at+n*lanes.N, len(steps))]
		if n == 2 && len(part) == 2*lanes.N {
			z.unzip((*[2 * lanes.N]float32)(rows[at:]), (*[2 * lanes.N]float32)(part))
			continue
		}
		for j := range n {
			to := row(rows, at+j*lanes.N)
			for l, i := 0, j; i < len(part); l, i = l+1, i+n {
				to[l%lanes.N] = part[i]
			}
		}
	}
}

func fromRows(steps, rows []float32, n int) {
	if n == 1 {
		copy(steps, rows)
		return
	}
	for at := 0; at < len(steps); at += n * lanes.N {
		part := steps[at:min(at+n*lanes.N, len(steps))]
		for j := range n {
			from := row(rows, at+j*lanes.N)
			for l, i := 0, j; i < len(part); l, i = l+1, i+n {
				part[i] = from[l%lanes.N]
			}
		}
	}
}
