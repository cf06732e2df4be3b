// Package replay runs one frame of a simulation again, and writes what crossed
// each edge as NumPy arrays.
package replay

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/compiled"
	"github.com/softflow-fec/softflow/internal/npy"
	"github.com/softflow-fec/softflow/internal/paths"
	"github.com/softflow-fec/softflow/internal/period"
	"github.com/softflow-fec/softflow/internal/scalar"
	"github.com/softflow-fec/softflow/runtime"
)

// Run simulates the frame with the given index alone, and writes each output
// that something reads to folder, as BLOCK.PORT.npy. It returns the files' names.
//
// For a stretch of a stream the files hold that stream from its start, and none
// shows the inside of its loop.
func Run(ctx context.Context, plan *graph.Plan, options runtime.Options, frame int64, folder string) (result runtime.Result, files []string, err error) {
	if plan, err = period.Collapse(plan); err != nil {
		return result, nil, err
	}
	lane := 0
	options.Workers, options.Stop.Frames = 1, 1
	if compiled.FramesPerJob(plan) > graph.Lanes {
		lane, options.From.Next, options.Stop.Frames = int(frame%graph.Lanes), frame, frame+1
	} else {
		plan = startAt(plan, frame)
	}
	plan, taps := tapped(plan, lane)
	result, runErr := runtime.Run(ctx, plan, options)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return result, nil, err
	}
	var arrays []paths.File
	for _, t := range taps {
		for name, array := range t.arrays() {
			path := filepath.Join(folder, name+".npy")
			files, arrays = append(files, path), append(arrays, paths.File{Path: path, Data: array})
		}
	}
	if err := paths.Replace(arrays...); err != nil {
		return result, nil, err
	}
	slices.Sort(files)
	return result, files, runErr
}

// startAt returns the plan with another frame in the place of frame 0. Alone in
// its batch, it leaves a loop when it would have among others.
func startAt(plan *graph.Plan, frame int64) *graph.Plan {
	old := compiled.Of(plan)
	clone, moved := compiled.Clone(plan)
	for i, node := range old.Nodes {
		if slices.ContainsFunc(old.Edges, func(e *compiled.Edge) bool { return e.To == node }) {
			continue
		}
		source := *node
		source.Make = func(env *graph.Env) (graph.Block, error) {
			block, err := node.Make(env)
			return graph.Func(func(c *graph.Call) error {
				c.First = frame
				return block.Work(c)
			}), err
		}
		moved.Nodes[i] = &source
	}
	for i, e := range old.Edges {
		edge := *e
		edge.From = moved.Nodes[slices.Index(old.Nodes, e.From)]
		moved.Edges[i] = &edge
	}
	return clone
}

// A tap keeps one lane of all that an output gives.
type tap struct {
	name   string
	signal graph.Signal
	looped bool
	lane   int

	calls         int64
	values, gains []float32
}

func tapped(plan *graph.Plan, lane int) (*graph.Plan, []*tap) {
	clone, with := compiled.Clone(plan)
	var taps []*tap
	for _, e := range compiled.Of(plan).Edges {
		t := &tap{name: e.From.Name + "." + e.From.Spec.Outputs[e.Output].Name, signal: e.Signal, looped: e.From.Loop != nil, lane: lane}
		if slices.ContainsFunc(taps, func(other *tap) bool { return other.name == t.name }) {
			continue
		}
		node := &compiled.Node{
			Name: t.name, Make: graph.Stateless(t.work), Loop: e.From.Loop,
			Spec: graph.Spec{Type: "tap", Inputs: []graph.Port{{Name: "in", Kind: t.signal.Kind}}},
			In:   []graph.Signal{t.signal}, Consumes: []int{1},
		}
		taps, with.Nodes = append(taps, t), append(with.Nodes, node)
		with.Edges = append(with.Edges, &compiled.Edge{From: e.From, Output: e.Output, To: node, Signal: e.Signal})
	}
	return clone, taps
}

func (t *tap) work(c *graph.Call) error {
	in := c.In[0]
	t.calls++
	for _, word := range in.Bits {
		t.values = append(t.values, float32(word>>t.lane&1))
	}
	for i := t.lane; i < len(in.Fixed); i += graph.Lanes {
		t.values = append(t.values, float32(in.Fixed[i])*in.Step[t.lane])
	}
	for i := t.lane; i < len(in.Floats); i += graph.Lanes {
		t.values = append(t.values, in.Floats[i])
	}
	for i := t.lane; i < len(in.Gains); i += graph.Lanes {
		t.gains = append(t.gains, in.Gains[i])
	}
	return nil
}

// arrays returns the tap's files by name. In a loop they have a row for each iteration.
func (t *tap) arrays() map[string][]byte {
	if t.calls == 0 {
		return nil
	}
	encode := func(values []float32, isComplex bool) []byte {
		header := npy.Header{Type: scalar.F32, Complex: isComplex, Shape: []int64{int64(len(values))}}
		if isComplex {
			header.Shape[0] /= 2
		}
		if t.looped {
			header.Shape = []int64{t.calls, header.Shape[0] / t.calls}
		}
		if t.signal.Kind != graph.Bits {
			return scalar.AppendFloat32(header.Bytes(), values)
		}
		header.Type = scalar.U8
		data := header.Bytes()
		for _, bit := range values {
			data = append(data, byte(bit))
		}
		return data
	}
	arrays := map[string][]byte{t.name: encode(t.values, t.signal.Complex)}
	if t.signal.Faded {
		arrays[t.name+".gains"] = encode(t.gains, false)
	}
	return arrays
}
