// Package regroup gathers the slow frames of several batches into one, for a loop
// that frames leave at different iterations. A set of lanes has a bit for each.
package regroup

import (
	"iter"
	"math/bits"

	"github.com/softflow-fec/softflow/lanes"
)

// Each gives the lanes of a set in rising order.
func Each(set uint32) iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := set; rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros32(rest)) {
				return
			}
		}
	}
}

// Idle counts a batch's idle lanes, summed over its iterations so far.
type Idle int

// Restart notes the frames that are still pending after so many iterations of at most
// limit, and reports whether they should leave the batch and start again in a [Group].
// They should once the idle lanes have cost as much as that would at worst, unless
// finishing the batch costs less still.
func (idle *Idle) Restart(pending uint32, iterations, limit int) bool {
	const moving = lanes.N / 2 // costs about half an iteration
	n := bits.OnesCount32(pending)
	*idle += Idle(lanes.N - n)
	again := n*limit + moving
	return n > 0 && n <= lanes.N/2 && again < min(int(*idle), lanes.N*(limit-iterations))
}

// Group is a batch of frames that came in others. The zero value is empty.
type Group[Origin any] struct {
	// Origins says where the frame in each of the first Len lanes came from.
	Origins [lanes.N]Origin
	Len     int
}

// Add gives lanes to as many frames of a set as there is room for, and returns their move.
func (g *Group[Origin]) Add(set uint32, origin func(lane int) Origin) (m Move) {
	for lane := range Each(set) {
		if g.Len == lanes.N {
			break
		}
		g.Origins[g.Len] = origin(lane)
		m.To, m.From, g.Len = m.To|1<<g.Len, m.From|1<<lane, g.Len+1
	}
	return m
}
