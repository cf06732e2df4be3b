// Package replay runs one frame of a simulation again, and writes what crossed
// each edge as NumPy arrays.
package replay

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"github.com/softflow-fec/softflow/blocks/ends/npy"
	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/paths"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/period"
)

// Run simulates the frame with the given index alone, and writes each output
// that something reads to folder, as BLOCK.PORT.npy. It returns the files' names.
//
// For a stretch of a stream the files hold that stream from its start, and none
// shows the inside of its loop.
func Run(ctx context.Context, plan *graph.Plan, options runtime.Options, frame int64, folder string) (result runtime.Result, files []string, err error) {
	view := plan.View()
	if _, err := period.Collapse(view); err != nil {
		return result, nil, err
	}
	lane := 0
	if runtime.FramesPerJob(plan) > graph.Lanes {
		lane = int(frame % graph.Lanes)
	}
	options.Workers, options.From.Next, options.Stop.Frames = 1, frame, frame+1
	var taps []*tap
	for _, e := range view.Edges {
		if !slices.ContainsFunc(taps, func(t *tap) bool { return t.name == e.Source() }) {
			t := &tap{name: e.Source(), signal: e.Signal, looped: e.From.Loop != nil, lane: lane}
			taps, options.Taps = append(taps, t), append(options.Taps, runtime.Tap{Output: t.name, Make: graph.Stateless(t.work)})
		}
	}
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

// A tap keeps one lane of all that an output gives.
type tap struct {
	name   string
	signal graph.Signal
	looped bool
	lane   int

	calls         int64
	values, gains []float32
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

// arrays returns the tap's files by name. In a loop they have a row for each iteration,
// and in nested loops the rows of one pass follow those of the pass before.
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
