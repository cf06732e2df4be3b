package runtime

import (
	"math/bits"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// A move takes a frame from one lane to another.
type move struct{ to, from uint8 }

// copyLanes copies the frames in some lanes of src, in order, to as many of dst.
func copyLanes(dst, src *graph.Batch, to, from laneSet) {
	moves := make([]move, 0, graph.Lanes)
	for to, from := to, from; from != 0; to, from = to&(to-1), from&(from-1) {
		m := move{uint8(bits.TrailingZeros32(to)), uint8(bits.TrailingZeros32(from))}
		moves, dst.Step[m.to] = append(moves, m), src.Step[m.from]
	}
	moveAttributes(dst, src, moves)
	if to == from && src.Bits != nil {
		for i, word := range src.Bits {
			dst.Bits[i] = dst.Bits[i]&^to | word&to
		}
		return
	}
	for i, word := range src.Bits {
		for _, m := range moves {
			dst.Bits[i] = dst.Bits[i]&^(1<<m.to) | word>>m.from&1<<m.to
		}
	}
	moveValues(dst.Fixed, src.Fixed, moves)
	moveValues(dst.Floats, src.Floats, moves)
	moveValues(dst.Gains, src.Gains, moves)
}

func moveValues[T int16 | float32](dst, src []T, moves []move) {
	to, from := lanes.Rows(dst), lanes.Rows(src)
	for i := range from {
		for _, m := range moves {
			to[i][m.to%graph.Lanes] = from[i][m.from%graph.Lanes]
		}
	}
}
