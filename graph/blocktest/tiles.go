package blocktest

import (
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// work calls the block: a [graph.Tiler] in tiles of 1, 2, 3 and more steps, if the conditions ask for that.
func (d *driver) work(c *graph.Call) error {
	tiler, tiles := d.block.(graph.Tiler)
	input := slices.IndexFunc(d.In, func(s graph.Signal) bool { return s.Kind != 0 })
	if !d.tiles || !tiles {
		return d.block.Work(c)
	}
	stepIn, stepOut := tiler.Tiling()
	step, length := stepIn, c.In[input].Len
	if stepIn == 0 && len(d.Out) > 0 {
		step, length = stepOut, d.Out[0].Len
	}
	if step <= 0 {
		return d.block.Work(c)
	}
	for done, steps := 0, 1; done*step < length; done, steps = done+steps, steps+1 {
		cut := func(whole *graph.Batch, step int) *graph.Batch {
			if whole == nil || step == 0 {
				return whole
			}
			from := min(done*step, whole.Len)
			return new(whole.Slice(from, min(steps*step, whole.Len-from)))
		}
		tile := *c
		tile.In, tile.Out = slices.Clone(c.In), nil
		tile.In[input], tile.Offset, tile.Start = cut(c.In[input], stepIn), done*step, c.Start && done == 0
		for _, out := range c.Out {
			tile.Out = append(tile.Out, cut(out, stepOut))
		}
		if err := d.block.Work(&tile); err != nil {
			return err
		}
		c.Frames = tile.Frames
		for i, out := range c.Out {
			if out != nil && done == 0 {
				out.Step = tile.Out[i].Step
			}
		}
	}
	return nil
}
