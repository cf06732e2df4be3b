package blocktest

import (
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// call completes a call that has its inputs, makes it, and keeps what it gives.
func (d *driver) call(c *graph.Call) error {
	c.Out = make([]*graph.Batch, len(d.Out))
	for i, signal := range d.Out {
		if d.wanted[i] {
			c.Out[i] = d.newOutput(signal, c.In)
		}
	}
	alignSteps(c)
	in, before := slices.Clone(c.In), make([]*graph.Batch, len(c.In))
	for i, b := range in {
		before[i] = clone(b)
	}
	offered := c.Frames
	c.Iterations, c.Start, d.started = 1, !d.started, true
	if err := d.work(c); err != nil || c.End && len(c.In) == 0 {
		return err
	}
	for i, b := range in {
		if b != nil && !sameBatch(b, before[i]) {
			return fmt.Errorf("it changed its input %s, which other blocks may read too", d.Spec.Inputs[i].Name)
		}
	}
	if c.Frames < 0 || c.Frames > offered {
		return fmt.Errorf("it set Frames to %d; a block may only lower it, from %d", c.Frames, offered)
	}
	for i, out := range c.Out {
		switch signal := d.Out[i]; {
		case out == nil || signal.Streams > 0 && out.Len == 0:
		case signal.Streams == 0 && out.Len != signal.Len:
			return fmt.Errorf("it resized %s to %d, but that carries %v", d.Spec.Outputs[i].Name, out.Len, signal)
		default:
			d.out[i].take(out, c.Frames)
		}
	}
	d.readings = append(d.readings, c.Readings...)
	return nil
}

// newOutput returns a batch with the attributes of the inputs, as the first that has each does.
func (d *driver) newOutput(signal graph.Signal, inputs []*graph.Batch) *graph.Batch {
	out := graph.NewBatch(signal)
	if d.staleOutputs {
		// The block will resize a piece of a stream, and must then find stale values too.
		for _, in := range inputs {
			if in != nil && signal.Streams > 0 {
				out.Resize(max(out.Len, 4*in.Len, 256))
			}
		}
		scribble(out)
		out.Resize(signal.Len)
	}
	for i, a := range out.Attributes {
		if from := slices.IndexFunc(inputs, func(in *graph.Batch) bool { return in != nil && in.Attribute(a.Name) != nil }); from >= 0 {
			out.Attributes[i].Values = *inputs[from].Attribute(a.Name)
		}
	}
	return out
}

func clone(b *graph.Batch) *graph.Batch {
	if b == nil {
		return nil
	}
	return &graph.Batch{
		Len: b.Len, Step: b.Step, Attributes: slices.Clone(b.Attributes),
		Bits: slices.Clone(b.Bits), Floats: slices.Clone(b.Floats), Gains: slices.Clone(b.Gains), Fixed: slices.Clone(b.Fixed),
	}
}

func sameBatch(a, b *graph.Batch) bool {
	sameValues := func(a, b graph.AttributeValues) bool { return slices.EqualFunc(a.Values[:], b.Values[:], same) }
	return a.Len == b.Len && a.Step == b.Step && slices.EqualFunc(a.Attributes, b.Attributes, sameValues) &&
		slices.Equal(a.Bits, b.Bits) && slices.Equal(a.Fixed, b.Fixed) &&
		slices.EqualFunc(a.Floats, b.Floats, same) && slices.EqualFunc(a.Gains, b.Gains, same)
}

// same is equality, under which NaN equals itself.
func same[T float32 | float64](a, b T) bool {
	return a == b || math.IsNaN(float64(a)) && math.IsNaN(float64(b))
}
