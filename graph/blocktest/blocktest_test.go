package blocktest_test

import (
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// copier is a block that copies its LLRs and then calls more, with a number of its own to keep.
func copier(more func(c *graph.Call, state *float32) error) blocktest.Block {
	return blocktest.Block{Spec: graph.Spec{
		Type: "copier", TakesStreams: true,
		Inputs: []graph.Port{{Name: "in", Kind: graph.LLRs}}, Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs}},
		Setup: func(*graph.Setup) (graph.Maker, error) {
			return func(*graph.Env) (graph.Block, error) {
				var state float32
				return graph.Func(func(c *graph.Call) error {
					c.Out[0].Resize(c.In[0].Len)
					copy(c.Out[0].Floats, c.In[0].Floats)
					return more(c, &state)
				}), nil
			}, nil
		},
	}}
}

func nothingMore(*graph.Call, *float32) error { return nil }

func ramp(n int) (values []float32) {
	for i := range n {
		values = append(values, float32(i+1))
	}
	return values
}

func samples() (frames, stream, streams blocktest.Data) {
	frames = blocktest.Frames(graph.LLRs, slices.Collect(slices.Chunk(ramp(40*3), 3))...)
	streams = blocktest.Stream(graph.LLRs, ramp(4*graph.Lanes))
	streams.Signal.Streams = graph.Lanes
	return frames, blocktest.Stream(graph.LLRs, ramp(9)), streams
}

func TestEachBrokenRuleIsFound(t *testing.T) {
	frames, stream, streams := samples()
	first := func(c *graph.Call, f func(v *float32)) error {
		if len(c.Out[0].Floats) > 0 {
			f(&c.Out[0].Floats[0])
		}
		return nil
	}
	for _, c := range []struct {
		want  string
		in    blocktest.Data
		fault func(c *graph.Call, state *float32) error
	}{
		{"changed its input in", frames, func(c *graph.Call, _ *float32) error { c.In[0].Floats[40]++; return nil }},
		{"resized out to 2", frames, func(c *graph.Call, _ *float32) error { c.Out[0].Resize(2); return nil }},
		{"set Frames to 33", frames, func(c *graph.Call, _ *float32) error { c.Frames++; return nil }},
		{"with each frame alone", frames, func(c *graph.Call, _ *float32) error { return first(c, func(v *float32) { *v += c.In[0].Floats[1] }) }},
		{"with each frame alone", frames, func(c *graph.Call, calls *float32) error { *calls++; return first(c, func(v *float32) { *v = *calls }) }},
		{"with each frame alone: readings", frames, func(c *graph.Call, _ *float32) error {
			c.Readings = append(c.Readings, graph.Reading{Frames: c.Frames, Errors: [graph.Lanes]int32{1}})
			return nil
		}},
		{"with stale ones", stream, func(c *graph.Call, _ *float32) error { c.Out[0].Resize(2 * c.In[0].Len); return nil }},
		{"with the lanes reversed", streams, func(c *graph.Call, _ *float32) error { return first(c, func(v *float32) { *v = 0 }) }},
		{"in pieces of 1, 2, 3", stream, func(c *graph.Call, _ *float32) error { return first(c, func(v *float32) { *v = 0 }) }},
		{"in one piece", blocktest.Stream(graph.LLRs, ramp(1), ramp(2)), func(c *graph.Call, _ *float32) error { return first(c, func(v *float32) { *v = 0 }) }},
		{"start afresh", stream, func(c *graph.Call, sum *float32) error {
			for i, v := range c.In[0].Floats {
				*sum += v
				c.Out[0].Floats[i] = *sum
			}
			return nil
		}},
		{"set More in", stream, func(c *graph.Call, _ *float32) error { c.More = true; return nil }},
	} {
		if _, err := copier(nothingMore).Check(blocktest.Ports{"in": c.in}); err != nil {
			t.Errorf("without a fault: %v", err)
		}
		_, err := copier(c.fault).Check(blocktest.Ports{"in": c.in})
		testkit.Refused(t, err, c.want)
	}
}

func TestAnErrorKeepsWhatCameBefore(t *testing.T) {
	frames, _, _ := samples()
	failure := errors.New("no more")
	for given, want := range map[error]error{failure: failure, io.EOF: nil} {
		result, err := copier(func(c *graph.Call, _ *float32) error {
			if c.First > 0 {
				return given
			}
			return nil
		}).Run(blocktest.Ports{"in": frames})
		if rows := result.Out["out"].Rows; !errors.Is(err, want) || !slices.EqualFunc(rows, frames.Rows[:graph.Lanes], slices.Equal) {
			t.Errorf("%v gave %v and %d frames", given, err, len(rows))
		}
	}
}

func TestAttributesPassAndAreAdded(t *testing.T) {
	in := blocktest.Frames(graph.LLRs, []float32{5}, []float32{7})
	in.Attributes = map[string]blocktest.Attribute{"failed": {Type: graph.Bool, Values: []float64{0, 1}}}
	block := copier(func(c *graph.Call, _ *float32) error {
		for l := range c.Frames {
			c.Out[0].Attribute("size")[l] = float64(c.In[0].Floats[l])
		}
		return nil
	})
	block.Spec.Attributes = []graph.Attribute{{Name: "size", Type: graph.Float}}
	got := testkit.Must(block.Check(blocktest.Ports{"in": in})).Out["out"].Attributes
	if failed := got["failed"]; failed.Type != graph.Bool || !slices.Equal(failed.Values, []float64{0, 1}) || !slices.Equal(got["size"].Values, []float64{5, 7}) {
		t.Errorf("the attributes are %v", got)
	}
}

func TestStreamsComeInWholeSteps(t *testing.T) {
	var lengths []int
	block := copier(func(c *graph.Call, _ *float32) error { lengths = append(lengths, c.In[0].Len); return nil })
	setUp := block.Spec.Setup
	block.Spec.Setup = func(s *graph.Setup) (graph.Maker, error) { s.Consume("in", 3); return setUp(s) }
	testkit.Must(block.Run(blocktest.Ports{"in": blocktest.Stream(graph.LLRs, ramp(2), ramp(5), ramp(4))}))
	if !slices.Equal(lengths, []int{6, 3, 2}) {
		t.Errorf("the calls had %v positions", lengths)
	}
}

func TestASourceIsCalledUntilItEnds(t *testing.T) {
	frames, stream, _ := samples()
	stream.Rows, stream.Breaks = append(stream.Rows, ramp(2)), []int{1}
	for _, data := range []blocktest.Data{frames, stream} {
		got := testkit.Must(blocktest.Block{Spec: blocktest.Feed("feed", data), Calls: 9}.Check(nil)).Out["out"]
		if !slices.EqualFunc(got.Rows, data.Rows, slices.Equal) || !slices.Equal(got.Breaks, data.Breaks) {
			t.Errorf("%v came out as %v", data, got)
		}
	}
}

func TestMistakesOfTheTestAreExplained(t *testing.T) {
	faded, broken := blocktest.Frames(graph.Symbols, ramp(2)), blocktest.Stream(graph.LLRs, ramp(2))
	faded.Signal.Faded, broken.Breaks = true, []int{2}
	for want, in := range map[string]blocktest.Ports{
		"row 1 has 3 values":     {"in": blocktest.Frames(graph.LLRs, ramp(2), ramp(3))},
		"a gain for each symbol": {"in": faded},
		"breaks must name":       {"in": broken},
		`"inn"`:                  {"inn": blocktest.Frames(graph.LLRs, ramp(2))},
	} {
		block := copier(nothingMore)
		block.Spec.Inputs[0].Kind |= graph.Symbols
		_, err := block.Run(in)
		testkit.Refused(t, err, want)
	}
}
