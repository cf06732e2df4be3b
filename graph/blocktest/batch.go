package blocktest

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// putFrames writes count frames, from the first on, into the first lanes of a batch.
// It leaves the other lanes as they are.
func (d Data) putFrames(b *graph.Batch, first, count int) {
	floats := floatsOf(b)
	for lane := range count {
		for i, v := range d.Rows[first+lane] {
			if b.Bits != nil {
				b.Bits[i] = b.Bits[i]&^(1<<lane) | uint32(v)<<lane
			} else {
				floats[i*graph.Lanes+lane] = v
			}
		}
		for i := range len(b.Gains) / graph.Lanes {
			b.Gains[i*graph.Lanes+lane] = d.Gains[first+lane][i]
		}
		for name, a := range d.Attributes {
			b.Attribute(name)[lane] = a.Values[first+lane]
		}
	}
	if b.Fixed != nil {
		ops := lanes.New()
		ops.Measure(&b.Step, floats)
		ops.Quantise(b.Fixed, floats, &b.Step)
	}
}

// floatsOf returns a batch's Floats, or a copy of its LLRs in fixed point.
func floatsOf(b *graph.Batch) []float32 {
	if b.Fixed == nil {
		return b.Floats
	}
	floats := make([]float32, len(b.Fixed))
	lanes.New().Dequantise(floats, b.Fixed, &b.Step)
	return floats
}

// putPiece appends a piece of a stream to a batch.
func (d Data) putPiece(b *graph.Batch, piece int) {
	row, at, streams := d.Rows[piece], b.Len, d.Signal.Streams
	b.Resize(at + len(row)/d.width())
	if d.Signal.Kind != graph.Bits {
		copy(b.Floats[at*d.width():], row)
	} else {
		clear(b.Bits[at:])
		for i, v := range row {
			b.Bits[at+i/streams] |= uint32(v) << (i % streams)
		}
	}
	if d.Signal.Faded {
		copy(b.Gains[at*streams:], d.Gains[piece])
	}
}

// take appends the frames in the first lanes of a batch, or its piece of a stream.
func (d *Data) take(b *graph.Batch, frames int) {
	width, values := d.Signal.Lanes(), floatsOf(b)
	if d.Signal.Kind == graph.Bits {
		values = make([]float32, b.Len*width)
		for i := range values {
			values[i] = float32(b.Bits[i/width] >> (i % width) & 1)
		}
	}
	if d.Signal.Streams > 0 {
		frames, width = 1, 1
	}
	for lane := range frames {
		if d.Rows = append(d.Rows, column(values, lane, width)); d.Signal.Faded {
			d.Gains = append(d.Gains, column(b.Gains, lane, width))
		}
	}
	for _, a := range d.Signal.Attributes() {
		if d.Attributes == nil {
			d.Attributes = map[string]Attribute{}
		}
		d.Attributes[a.Name] = Attribute{a.Type, append(d.Attributes[a.Name].Values, b.Attribute(a.Name)[:frames]...)}
	}
}

func column(values []float32, lane, width int) []float32 {
	row := make([]float32, len(values)/width)
	for i := range row {
		row[i] = values[i*width+lane]
	}
	return row
}

// scribble fills a batch with finite values of no meaning.
func scribble(b *graph.Batch) {
	for i := range b.Bits {
		b.Bits[i] = ^uint32(0)
	}
	for i := range b.Fixed {
		b.Fixed[i] = int16(-700 - i%61)
	}
	for _, values := range [][]float32{b.Floats, b.Gains} {
		for i := range values {
			values[i] = 700.5 + float32(i%61)
		}
	}
	for l := range b.Step {
		b.Step[l] = 3
	}
}

// alignSteps brings the fixed-point inputs of a call to their coarsest step, and
// presets it on the outputs, as [graph.Batch.Step] promises.
func alignSteps(c *graph.Call) {
	var coarsest lanes.Step
	for _, in := range c.In {
		for l := 0; in != nil && in.Fixed != nil && l < graph.Lanes; l++ {
			coarsest[l] = max(coarsest[l], in.Step[l])
		}
	}
	for _, in := range c.In {
		if in != nil && in.Fixed != nil {
			lanes.New().Quantise(in.Fixed, floatsOf(in), &coarsest)
			in.Step = coarsest
		}
	}
	for _, out := range c.Out {
		if out != nil {
			out.Step = coarsest
		}
	}
}
