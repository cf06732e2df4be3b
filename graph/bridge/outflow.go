package bridge

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// Outflow is a block that sends its batches to a sink. A slow sink holds the
// graph back.
type Outflow struct {
	// Element wraps values, which the next batch will overwrite.
	Element func(values []float32) any
	// ByFrame gives each frame an element of its own.
	ByFrame bool
	// Step, if set, makes each element of a stream but the last a multiple of so many positions.
	Step int64

	env    *graph.Env
	sink   chan<- any
	layout layout
	values []float32
	held   []float32 // the part of a step
}

// CheckOutflow says whether a signal can leave a graph.
func CheckOutflow(s graph.Signal) error {
	if s.Streams > 1 {
		return fmt.Errorf("its input is a simulation's %v side by side, but only frames or one stream can leave a flow; give the source a frame length", s)
	}
	return nil
}

// Open connects the outflow to a block's only input, seen as the signal s, and
// to its sink, which it leaves to the caller to close.
func (out *Outflow) Open(env *graph.Env, s graph.Signal, sink chan<- any) {
	out.env, out.sink, out.layout = env, sink, newLayout(s)
}

// Work implements [graph.Block].
func (out *Outflow) Work(c *graph.Call) error {
	out.values = out.layout.values(out.values, c.In[0], c.Frames)
	if unit := out.Step * int64(out.layout.unit); unit > 1 && unit <= streamPiece {
		out.values = slices.Insert(out.values, 0, out.held...)
		whole := len(out.values)
		if !c.End {
			whole -= whole % int(unit)
		}
		out.values, out.held = out.values[:whole], append(out.held[:0], out.values[whole:]...)
	}
	step := len(out.values)
	if out.ByFrame && out.layout.Streams == 0 {
		step = out.layout.unit
	}
	for rest := out.values; len(rest) > 0; rest = rest[step:] {
		select {
		case out.sink <- out.Element(rest[:step]):
		case <-out.env.Context.Done():
			return out.env.Context.Err()
		}
	}
	return nil
}
