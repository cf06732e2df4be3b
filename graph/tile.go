package graph

import "github.com/softflow-fec/softflow/lanes"

// Tiler is a [Block] of one connected input that can work on frames a tile at a time. A
// tile is a run of successive positions, short enough to stay in the cache. Where a
// Tiler's only reader is another, the runtime may hand each tile from the one to the
// other, so that no whole batch is written between them.
//
// Work is then called for each tile of a batch in order, and finds the tile at its ports
// and the tile's place in [Call.Offset]. It may also be given the whole batch as one
// tile, and its result must not depend on that. It sets [Batch.Step], attributes and
// [Call.Frames], if at all, in the first tile.
type Tiler interface {
	Block
	// Tiling says that the block turns each in positions of its input into out
	// positions of each output. A frame's last step may be short. If in is 0, each
	// call gets the whole input; if out is 0, each gets the whole outputs, as the
	// call before left them. It is asked once, before the first call.
	Tiling() (in, out int)
}

// Tiled returns a [Tiler] that calls work; see there for in and out.
func Tiled(in, out int, work Func) Tiler { return tiled{work, in, out} }

type tiled struct {
	Func
	in, out int
}

func (t tiled) Tiling() (in, out int) { return t.in, t.out }

// Slice returns count positions of b, from position from on, in b's own memory.
func (b *Batch) Slice(from, count int) Batch {
	part := *b
	part.Len = count
	part.Bits, part.Fixed = sliceRows(b.Bits, b.Len, from, count), sliceRows(b.Fixed, b.Len, from, count)
	part.Floats, part.Gains = sliceRows(b.Floats, b.Len, from, count), sliceRows(b.Gains, b.Len, from, count)
	return part
}

func sliceRows[T lanes.Number](values []T, positions, from, count int) []T {
	if len(values) == 0 {
		return values
	}
	width := len(values) / positions
	return values[:len(values):len(values)][from*width : (from+count)*width : (from+count)*width]
}
