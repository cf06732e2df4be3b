package graph

import (
	"slices"

	"github.com/softflow-fec/softflow/lanes"
)

// maxTableReach is the greatest magnitude that a table covers, in 512 kB.
const maxTableReach = 4096

// A fixedValueBlock gives what dequantising, mapping and quantising do in turn. A frame
// has far fewer distinct values than positions, and keeps its step over the iterations.
// So where that is less work, the block maps each possible value once, into a table.
type fixedValueBlock struct {
	*valueMapper
	order Order // in which it reads the input; see [OrderTaker]
	// zeroStep is the step for a frame of zeros, whose own step is 0.
	zeroStep float32
	from, to []float32 // a chunk

	table []int16    // see [lanes.Ops.Translate]; the value 0 has its middle row
	step  lanes.Step // that the table is for
	// reach is the greatest magnitude that the table holds, or -1.
	reach int
	// metNaN says that the table can grow no further at this step.
	metNaN bool
}

func newFixedValueBlock(m *valueMapper, length int) *fixedValueBlock {
	b := &fixedValueBlock{
		valueMapper: m, order: make(Order, length), reach: -1,
		from: lanes.Make[float32](chunkRows * Lanes), to: lanes.Make[float32](chunkRows * Lanes),
	}
	for i := range b.order {
		b.order[i] = int32(i)
	}
	b.apply(b.to[:1], b.from[:1], 0)
	b.zeroStep = lanes.MeasureOne(b.to[:1])
	return b
}

// TakeOrder spares an interleaver upstream its pass, as the decoder would have.
func (b *fixedValueBlock) TakeOrder(_ int, order Order) bool {
	b.order = order
	return true
}

func (b *fixedValueBlock) Work(c *Call) error {
	in, out := c.In[0], c.Out[0]
	for l, step := range in.Step {
		if out.Step[l] = step; step == 0 {
			out.Step[l] = b.zeroStep
		}
	}
	if out.Step != b.step {
		b.step, b.reach, b.metNaN = out.Step, -1, false
	}
	// A table may have half as many rows as all the iterations have together.
	affordable := min(in.Len*min(max(c.Iterations, 1), 4*maxTableReach)/4, maxTableReach)
	for row := 0; row < in.Len; {
		if b.reach >= 0 {
			if row += b.ops.Translate(out.Fixed[row*Lanes:], in.Fixed, b.order[row:], b.entries(-b.reach, b.reach)); row == in.Len {
				break
			}
		}
		// The table grows by a margin, or else each new extreme would interrupt it.
		peak := peakOf(&lanes.Rows(in.Fixed)[b.order[row]])
		if peak <= affordable && b.extend(min(peak+peak/8+8, affordable), affordable) {
			continue
		}
		end := min(row+chunkRows, in.Len)
		chunk := out.Fixed[row*Lanes : end*Lanes]
		b.ops.GatherFixed(chunk, in.Fixed, b.order[row:end])
		if i := b.convert(chunk, c.Frames); i >= 0 {
			return gaveNaN(c, i%Lanes, row+i/Lanes, b.from[i])
		}
		row = end
	}
	return nil
}

func peakOf(row *[Lanes]int16) (peak int) {
	for _, v := range row {
		peak = max(peak, int(v), -int(v))
	}
	return peak
}

// convert maps up to a chunk in place, by way of float32, and returns what apply does.
func (b *fixedValueBlock) convert(chunk []int16, used int) (nan int) {
	from, to := b.from[:len(chunk)], b.to[:len(chunk)]
	b.ops.Dequantise(from, chunk, &b.step)
	nan = b.apply(to, from, used)
	b.ops.Quantise(chunk, to, &b.step)
	return nan
}

// entries returns the table's rows for the values from low to high.
func (b *fixedValueBlock) entries(low, high int) []int16 {
	zero := len(b.table) / Lanes / 2
	return b.table[(zero+low)*Lanes : (zero+high+1)*Lanes]
}

// extend fills the table up to a magnitude. It reports false if that gives NaN, which
// is an error only if the data holds that very value.
func (b *fixedValueBlock) extend(reach, room int) bool {
	if b.metNaN {
		return false
	}
	if size := (2*room + 1) * Lanes; len(b.table) < size {
		b.table, b.reach = lanes.Make[int16](size), -1
	}
	for _, span := range [][2]int{{-reach, -b.reach - 1}, {b.reach + 1, reach}} {
		entries := b.entries(span[0], span[1])
		rows := lanes.Rows(entries)
		for i := range rows {
			for l := range Lanes {
				rows[i][l] = int16(span[0] + i)
			}
		}
		for chunk := range slices.Chunk(entries, chunkRows*Lanes) {
			if b.convert(chunk, Lanes) >= 0 {
				b.metNaN = true
				return false
			}
		}
	}
	b.reach = reach
	return true
}
