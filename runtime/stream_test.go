package runtime_test

import (
	"errors"
	"slices"
	"strconv"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/runtime"
	"pgregory.net/rapid"
)

// streamToy makes a type whose work sees all that has arrived and not been used.
func streamToy(typ string, inputs []graph.Port, setup func(*graph.Setup), work func(n int, held *[]float32, c *graph.Call) error) graph.Spec {
	return graph.Spec{
		Type: typ, TakesStreams: true, Inputs: inputs, Outputs: llrs("out"), Params: []graph.Param{number("n")},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			setup(s)
			n := s.Int("n")
			return func(*graph.Env) (graph.Block, error) {
				var held []float32
				return graph.Func(func(c *graph.Call) error {
					held = append(held, c.In[0].Floats...)
					return work(n, &held, c)
				}), nil
			}, nil
		},
	}
}

func give(c *graph.Call, values []float32) {
	c.Out[0].Resize(len(values))
	copy(c.Out[0].Floats, values)
}

var streamToys = []graph.Spec{
	// delay holds back n values until the end.
	streamToy("delay", llrs("a"), func(*graph.Setup) {}, func(n int, held *[]float32, c *graph.Call) error {
		if c.End {
			n = 0
		}
		ready := max(len(*held)-n, 0)
		give(c, (*held)[:ready])
		*held = (*held)[ready:]
		return nil
	}),
	// pairs takes two values a step, and gives them as they are.
	streamToy("pairs", llrs("a"), func(s *graph.Setup) { s.Consume("a", 2) }, func(_ int, held *[]float32, c *graph.Call) error {
		give(c, *held)
		if *held = nil; c.In[0].Len%2 != 0 {
			return errBroken
		}
		return nil
	}),
	// zip adds two streams.
	streamToy("zip", llrs("a", "b"), func(*graph.Setup) {}, func(_ int, held *[]float32, c *graph.Call) error {
		for i, b := range c.In[1].Floats {
			(*held)[i] += b
		}
		give(c, *held)
		*held = nil
		return nil
	}),
	// cut makes a frame of each value.
	streamToy("cut", llrs("a"), func(s *graph.Setup) { s.SetOutput("out", graph.Signal{Kind: graph.LLRs, Len: 1}) }, func(_ int, held *[]float32, c *graph.Call) error {
		c.Frames = copy(c.Out[0].Floats, *held)
		*held = (*held)[c.Frames:]
		c.More = len(*held) > 0
		return nil
	}),
}

func ramp(n int, factor float32) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = factor * float32(i)
	}
	return values
}

func inPieces(t *rapid.T, values []float32) blocktest.Data {
	pieces := [][]float32{nil}
	for len(values) > 0 {
		n := rapid.IntRange(0, len(values)).Draw(t, "piece")
		pieces, values = append(pieces, values[:n]), values[n:]
	}
	return blocktest.Stream(graph.LLRs, pieces...)
}

func runStreams(t *rapid.T, text string, feeds ...blocktest.Data) ([]float32, error) {
	var out blocktest.Data
	specs := append(slices.Clone(streamToys), blocktest.Capture("keep", &out))
	for i, feed := range feeds {
		specs = append(specs, blocktest.Feed("feed"+strconv.Itoa(i), feed))
	}
	flow, err := graph.Parse("streams", []byte("version: 1\n"+text))
	if err != nil {
		t.Fatal(err)
	}
	_, err = runtime.Run(t.Context(), new(toys).compile(t, flow, specs...), runtime.Options{})
	return out.Floats(), err
}

func TestStreamsAlignHoweverTheyAreCut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 200).Draw(t, "length")
		got, err := runStreams(t, `
blocks: {x: feed0, y: feed1, late: {type: delay, n: 17}, both: zip, all: zip, cut: cut, sum: add, out: keep}
edges: [x -> late -> both -> all -> cut -> sum -> out, x -> both.b, y -> all.b]
feedback: [{edge: sum -> sum.b, iterations: 2}]`, inPieces(t, ramp(n, 1)), inPieces(t, ramp(n, 10)))
		if err != nil || !slices.Equal(got, ramp(n, 24)) {
			t.Fatal(got, err)
		}
	})
}

func TestRaggedEndKeepsAllBeforeIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 50).Draw(t, "length")
		got, err := runStreams(t, `
blocks: {x: feed0, before: {type: delay, n: 5}, pairs: pairs, after: {type: delay, n: 9}, out: keep}
edges: [x -> before -> pairs -> after -> out]`, inPieces(t, ramp(n, 1)))
		if errors.Is(err, errBroken) != (n%2 == 1) || !slices.Equal(got, ramp(n&^1, 1)) {
			t.Fatal(got, err)
		}
	})
}

// A source of long pieces must wait for one of short pieces, or memory would grow.
func TestFastSourceWaits(t *testing.T) {
	const long, short, pieces = 1 << 15, 1 << 10, 64
	var fast, slow, lead int
	source := func(typ string, piece int, given *int) graph.Spec {
		spec := blocktest.Feed(typ, blocktest.Stream(graph.LLRs, []float32{}))
		describe := spec.Setup
		spec.Setup = func(s *graph.Setup) (graph.Maker, error) {
			_, err := describe(s)
			return graph.Stateless(func(c *graph.Call) error {
				if c.End = *given == long*pieces; !c.End {
					c.Out[0].Resize(piece)
					*given += piece
				}
				return nil
			}), err
		}
		return spec
	}
	watch := graph.Spec{Type: "watch", TakesStreams: true, Inputs: llrs("a", "b"), Setup: func(*graph.Setup) (graph.Maker, error) {
		return graph.Stateless(func(*graph.Call) error { lead = max(lead, fast-slow); return nil }), nil
	}}
	flow := parse(t, "blocks: {x: fast, y: slow, watch: watch}\nedges: [x -> watch, y -> watch.b]")
	run(t, new(toys).compile(t, flow, source("fast", long, &fast), source("slow", short, &slow), watch), runtime.Options{})
	if fast != long*pieces || slow != fast || lead > 4*long {
		t.Errorf("the sources gave %d and %d, and one led by %d", fast, slow, lead)
	}
}

func TestAMeterFollowsOneStreamToItsEnd(t *testing.T) {
	const stretches = 1000
	var got blocktest.Data
	flow := parse(t, "blocks: {x: feed, probe: {type: probe, stretch: 2}, out: keep}\nedges: [x -> probe, x -> out]")
	feed := blocktest.Feed("feed", blocktest.Stream(graph.LLRs, slices.Collect(slices.Chunk(ramp(2*stretches, 1), 14))...))
	result := run(t, new(toys).compile(t, flow, feed, blocktest.Capture("keep", &got)), runtime.Options{})
	if mean := result.Means[0]; mean.Frames != stretches || mean.Value() != stretches-0.5 || len(got.Floats()) != 2*stretches {
		t.Errorf("%+v, and %d values were written", mean, len(got.Floats()))
	}
}
