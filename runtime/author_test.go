package runtime_test

import (
	"io"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// These tests write blocks as a newcomer might. Each must work or be refused.

func made(maker graph.Maker) func(*graph.Setup) (graph.Maker, error) {
	return func(*graph.Setup) (graph.Maker, error) { return maker, nil }
}

func TestPerFrameSourceKeepsTheFramesBeforeItsEnd(t *testing.T) {
	for _, sequential := range []bool{false, true} {
		for _, frames := range []int{1, 40, 64} {
			source := graph.Spec{Type: "source", Sequential: sequential, Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
				s.SetOutput("out", graph.Signal{Kind: graph.LLRs, Len: 1})
				return graph.PerFrame(func(_, out []graph.Frame) error {
					if out[0].Index >= int64(frames) {
						return io.EOF
					}
					out[0].Floats[0] = float32(out[0].Index)
					return nil
				}), nil
			}}
			var got blocktest.Data
			flow := parse(t, "blocks: {src: source, out: keep}\nedges: [src -> out]")
			result := run(t, new(toys).compile(t, flow, source, blocktest.Capture("keep", &got)), runtime.Options{Workers: 3})
			if !slices.Equal(got.Floats(), ramp(frames, 1)) || result.StoppedBy != runtime.ByEnd {
				t.Errorf("sequential %v: %d of %d frames came, stopped by %q", sequential, len(got.Rows), frames, result.StoppedBy)
			}
		}
	}
}

func TestPerFrameRefusesWhatItCannotShow(t *testing.T) {
	pass := graph.PerFrame(func(in, out []graph.Frame) error { copy(out[0].Floats, in[0].Floats); return nil })
	for hint, data := range map[string]blocktest.Data{
		"a stream of LLRs":       blocktest.Stream(graph.LLRs, ramp(5, 1)),
		"frames of 5 int16 LLRs": blocktest.Frames(graph.LLRs, ramp(5, 1)),
	} {
		block := graph.Spec{Type: "pass", TakesStreams: true, Inputs: llrs("a"), Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
			if s.Input("a").Streams == 0 {
				s.UseFixed()
			}
			return pass, nil
		}}
		flow := parse(t, "blocks: {x: feed, pass: pass, out: keep}\nedges: [x -> pass -> out]")
		_, err := runtime.Run(t.Context(), new(toys).compile(t, flow, block, blocktest.Feed("feed", data), blocktest.Capture("keep", new(blocktest.Data))), runtime.Options{})
		testkit.Refused(t, err, "pass: a block that works a frame at a time cannot take or give "+hint)
	}
}

func TestReadingsThatWouldBeMiscountedAreRefused(t *testing.T) {
	for hint, readings := range map[string][]graph.Reading{
		"it gave 5 readings":             slices.Repeat([]graph.Reading{{Frames: 1, Bits: 1}}, 5),
		"it gave a reading of 32 frames": {{Frames: graph.Lanes, Bits: 1}},
	} {
		meter := graph.Spec{Type: "meter", Meter: graph.Counter, Inputs: llrs("a"), Setup: made(graph.Stateless(func(c *graph.Call) error {
			c.Readings = append(c.Readings, readings...)
			return nil
		}))}
		flow := parse(t, "blocks: {src: {type: file, frames: 5}, count: meter}\nedges: [src -> count]")
		result, err := runtime.Run(t.Context(), new(toys).compile(t, flow, meter), runtime.Options{})
		if err == nil {
			t.Errorf("%d of 5 frames were counted", result.Counts[0].Frames)
		}
		testkit.Refused(t, err, hint)
	}
}

func TestAPlanMustBeCompiled(t *testing.T) {
	_, err := runtime.Run(t.Context(), &graph.Plan{Name: "bare"}, runtime.Options{})
	testkit.Refused(t, err, "Flow.Compile")
}
