package blocktest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/graph"
)

// conditions are those of a run that no block's result may depend on.
type conditions struct {
	staleOutputs bool // else they arrive as zeros
	alone        bool // each frame has a batch to itself, with other values in the spare lanes
	again        bool // the instance has already been through the stream once
	tiles        bool // a graph.Tiler gets each batch in tiles
}

// maxCallsForMore turns a block that never stops setting More into an error.
const maxCallsForMore = 1 << 16

// A driver stands in for the runtime at one instance of a block.
type driver struct {
	*graph.Node
	conditions
	block  graph.Block
	in     []Data // by input; of Kind 0 where it is open
	wanted []bool // by output

	out      []Data
	readings []graph.Reading
	started  bool
	made     int64 // frames that the block has made out of nothing, or out of a stream
}

func (b Block) run(node *graph.Node, in Ports, cond conditions) (result Result, err error) {
	d := &driver{Node: node, conditions: cond}
	for _, port := range node.Spec.Inputs {
		d.in = append(d.in, in[port.Name])
	}
	for _, port := range node.Spec.Outputs {
		d.wanted = append(d.wanted, slices.Contains(b.outputs(), port.Name))
	}
	never := context.Background()
	d.block, err = node.Make(&graph.Env{
		In: node.In, Out: node.Out, Key: node.Key, Context: never, Drain: never, Stop: never, Cancel: never,
		Stdin: strings.NewReader(""), Stdout: io.Discard, Log: zerolog.Nop(),
		Gauge: func(string, string) *graph.Gauge { return new(graph.Gauge) },
	})
	if err != nil || d.block == nil {
		return result, cmp.Or(err, errors.New("its Maker returned no block"))
	}
	if err = d.drive(max(b.Calls, 1)); errors.Is(err, io.EOF) {
		err = nil
	}
	if closer, ok := d.block.(io.Closer); ok {
		err = errors.Join(err, closer.Close())
	}
	result = Result{Out: Ports{}, Readings: d.readings}
	for i, port := range node.Spec.Outputs {
		if d.wanted[i] {
			result.Out[port.Name] = d.out[i]
		}
	}
	return result, err
}

func (d *driver) drive(calls int) error {
	d.forget()
	lead := slices.IndexFunc(d.In, func(s graph.Signal) bool { return s.Kind != 0 })
	switch {
	case lead < 0:
		return d.produce(calls)
	case d.In[lead].Streams == 0:
		return d.feedFrames(len(d.in[lead].Rows))
	case d.again:
		if err := d.feedStreams(lead, true); err != nil {
			return err
		}
		d.forget()
	}
	return d.feedStreams(lead, false)
}

// forget drops what the block has given so far.
func (d *driver) forget() {
	d.out, d.readings, d.made = nil, nil, 0
	for _, signal := range d.Out {
		d.out = append(d.out, Data{Signal: signal})
	}
}

func (d *driver) produce(calls int) error {
	for range calls {
		c := &graph.Call{In: make([]*graph.Batch, len(d.In)), First: d.made, Frames: graph.Lanes}
		if len(d.Out) > 0 && d.Out[0].Streams > 0 {
			c.First, c.Frames = 0, d.Out[0].Streams
		}
		if err := d.call(c); err != nil || c.End {
			return err
		}
		if d.made += int64(c.Frames); c.Break {
			d.noteBreak()
		}
	}
	return nil
}

func (d *driver) feedFrames(frames int) error {
	size := graph.Lanes
	if d.alone {
		size = 1
	}
	for first := 0; first < frames; first += size {
		c := &graph.Call{In: make([]*graph.Batch, len(d.In)), First: int64(first), Frames: min(size, frames-first)}
		for i, signal := range d.In {
			if signal.Kind == 0 {
				continue
			}
			if n := len(d.in[i].Rows); n != frames {
				return fmt.Errorf("the input %s has %d frames and another %d; give each as many", d.Spec.Inputs[i].Name, n, frames)
			}
			if c.In[i] = graph.NewBatch(signal); d.alone {
				scribble(c.In[i])
			}
			d.in[i].putFrames(c.In[i], first, c.Frames)
		}
		// A block that makes a stream out of frames is told of its end.
		c.End = first+size >= frames && slices.ContainsFunc(d.Out, func(s graph.Signal) bool { return s.Streams > 0 })
		if err := d.call(c); err != nil {
			return err
		}
	}
	return nil
}

// feedStreams gives the block each part between the breaks as a stream of its own.
func (d *driver) feedStreams(lead int, endsInBreak bool) error {
	breaks := len(d.in[lead].Breaks)
	for part := range breaks + 1 {
		pieces := make([]Data, len(d.in))
		for i, data := range d.in {
			if d.In[i].Kind == 0 {
				continue
			}
			if len(data.Breaks) != breaks {
				return fmt.Errorf("the input %s has %d breaks and another %d; give each as many", d.Spec.Inputs[i].Name, len(data.Breaks), breaks)
			}
			pieces[i] = data.unbroken()[part]
		}
		if err := d.feedStream(pieces, graph.Call{First: int64(part), Frames: d.In[lead].Streams, Break: part < breaks || endsInBreak}); err != nil {
			return err
		}
	}
	return nil
}

// feedStream gives one stream from start to end. Its last call is like the given one.
func (d *driver) feedStream(pieces []Data, last graph.Call) error {
	held, count := make([]*graph.Batch, len(pieces)), 0
	for i, data := range pieces {
		if count = max(count, len(data.Rows)); d.In[i].Kind != 0 {
			held[i] = graph.NewBatch(d.In[i])
		}
	}
	for piece := range count {
		steps := math.MaxInt
		for i, data := range pieces {
			if piece < len(data.Rows) {
				data.putPiece(held[i], piece)
			}
			if held[i] != nil {
				steps = min(steps, held[i].Len/d.Consumes[i])
			}
		}
		if steps == 0 {
			continue
		}
		if err := d.callOnStream(graph.Call{First: last.First, Frames: last.Frames}, d.takeSteps(held, steps)); err != nil {
			return err
		}
	}
	last.End = true
	ragged := slices.ContainsFunc(held, func(b *graph.Batch) bool { return b != nil && b.Len > 0 })
	err := d.callOnStream(last, held)
	if last.Break {
		if d.noteBreak(); ragged {
			return nil // a break may cut a step in two, which is no fault of the data
		}
	}
	return err
}

// takeSteps removes so many steps from the start of what is held at each input.
func (d *driver) takeSteps(held []*graph.Batch, steps int) []*graph.Batch {
	taken := make([]*graph.Batch, len(held))
	for i, b := range held {
		if b == nil {
			continue
		}
		n := steps * d.Consumes[i]
		taken[i] = graph.NewBatch(d.In[i])
		taken[i].Resize(n)
		taken[i].Copy(0, b, 0, n)
		b.Copy(0, b, n, b.Len-n)
		b.Resize(b.Len - n)
	}
	return taken
}

// callOnStream calls the block, and again without input for as long as it has more.
func (d *driver) callOnStream(like graph.Call, in []*graph.Batch) error {
	for range maxCallsForMore {
		c := like
		if c.In = in; slices.ContainsFunc(d.Out, func(s graph.Signal) bool { return s.Streams == 0 }) {
			c.First, c.Frames = d.made, graph.Lanes
		}
		err := d.call(&c)
		if d.made += int64(c.Frames); err != nil || !c.More {
			return err
		}
		in = d.takeSteps(in, 0) // empty batches
	}
	return fmt.Errorf("it set More in %d calls in a row", maxCallsForMore)
}

func (d *driver) noteBreak() {
	d.started = false
	for i := range d.out {
		if out := &d.out[i]; out.Signal.Streams > 0 {
			out.Breaks = append(out.Breaks, len(out.Rows))
		}
	}
}
