package runtime_test

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
	"pgregory.net/rapid"
)

// A span is the values between two breaks, and the period at which they begin.
type span struct {
	values  []float32
	periods int64
}

// interrupted is a source that gives spans, in pieces of at most so many values.
func interrupted(typ string, spans []span, piece int, breaksApart bool) graph.Spec {
	return graph.Spec{Type: typ, Sequential: true, Outputs: llrs("out"), Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.SetOutput("out", graph.Signal{Kind: graph.LLRs, Streams: 1})
		return func(env *graph.Env) (graph.Block, error) {
			left := slices.Clone(spans)
			return graph.Func(func(c *graph.Call) error {
				now := &left[0]
				if len(left) == 1 && len(now.values) == 0 {
					return io.EOF
				}
				n := min(piece, len(now.values))
				give(c, now.values[:n])
				c.Position, now.values = now.periods*env.Out[0].Period, now.values[n:]
				if c.Break = len(left) > 1 && len(now.values) == 0 && (n == 0 || !breaksApart); c.Break {
					left = left[1:]
				}
				return nil
			}), nil
		}, nil
	}}
}

// spansInto is a sink that notes each stream that has any values.
func spansInto(got *[]span) graph.Spec {
	return graph.Spec{Type: "spans", Sequential: true, TakesStreams: true, Inputs: llrs("a"), Setup: func(*graph.Setup) (graph.Maker, error) {
		return func(env *graph.Env) (graph.Block, error) {
			var now span
			open := false
			return graph.Func(func(c *graph.Call) error {
				if c.Start == open || c.Break && !c.End {
					return fmt.Errorf("%+v in a stream that is open: %v", c, open)
				}
				if c.Start {
					now = span{periods: c.Position / env.In[0].Period}
				}
				now.values, open = append(now.values, c.In[0].Floats...), !c.End
				if c.End && len(now.values) > 0 {
					*got = append(*got, now)
				}
				return nil
			}), nil
		}, nil
	}}
}

var breakToys = []graph.Spec{
	// drip gives one value a call, so its end takes many.
	streamToy("drip", llrs("a"), func(*graph.Setup) {}, func(_ int, held *[]float32, c *graph.Call) error {
		n := min(len(*held), 1)
		give(c, (*held)[:n])
		*held = (*held)[n:]
		c.More = len(*held) > 0
		return nil
	}),
	// sum gives the running sum of its stream.
	streamToy("sum", llrs("a"), func(s *graph.Setup) { s.Align("a", 3) }, func(_ int, held *[]float32, c *graph.Call) error {
		if c.Start {
			*held = slices.Concat([]float32{0}, c.In[0].Floats)
		}
		for i := 1; i < len(*held); i++ {
			(*held)[i] += (*held)[i-1]
		}
		give(c, (*held)[1:])
		*held = (*held)[len(*held)-1:]
		return nil
	}),
}

func TestEachBlockStartsAfreshExactlyAtABreak(t *testing.T) {
	flow := parse(t, `
blocks: {source: source, pairs: pairs, delay: {type: delay, n: 5}, drip: drip, sum: sum, zip: zip, sink: spans}
edges: [source -> pairs -> delay -> zip.a, pairs -> drip -> sum -> zip.b, zip -> sink]`)
	rapid.Check(t, func(t *rapid.T) {
		var spans, want, got []span
		lengths := rapid.SliceOfN(rapid.IntRange(0, 12), 1, 6).Draw(t, "lengths")
		lengths[len(lengths)-1] &^= 1 // only a break may cut a step short
		for _, length := range lengths {
			s := span{ramp(length, float32(len(spans)+1)), rapid.Int64Range(0, 9).Draw(t, "periods")}
			spans = append(spans, s)
			expected, sum := span{periods: s.periods}, float32(0)
			for _, v := range s.values[:length&^1] {
				sum += v
				expected.values = append(expected.values, v+sum)
			}
			if length > 1 {
				want = append(want, expected)
			}
		}
		source := interrupted("source", spans, rapid.IntRange(1, 13).Draw(t, "piece"), rapid.Bool().Draw(t, "apart"))
		toys := slices.Concat(streamToys, breakToys, []graph.Spec{source, spansInto(&got)})
		if _, err := runtime.Run(t.Context(), compileToys(t, flow, toys), runtime.Options{}); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got %v and %v, want %v", got, err, want)
		}
	})
}

func compileToys(tb fataler, flow *graph.Flow, specs []graph.Spec) *graph.Plan {
	tb.Helper()
	return new(toys).compile(tb, flow, specs...)
}

func TestABreakInOneOfTwoJoinedSourcesIsAnError(t *testing.T) {
	flow := parse(t, `
blocks: {one: one, other: other, zip: zip, sink: spans}
edges: [one -> zip.a, other -> zip.b, zip -> sink]`)
	one := interrupted("one", []span{{values: ramp(4, 1)}, {values: ramp(40, 1)}}, 2, false)
	other := interrupted("other", []span{{values: ramp(44, 1)}}, 2, false)
	_, err := runtime.Run(t.Context(), compileToys(t, flow, slices.Concat(streamToys, []graph.Spec{one, other, spansInto(new([]span))})), runtime.Options{})
	if err == nil || !strings.Contains(err.Error(), "from one has a break and that from other has none") {
		t.Error(err)
	}
}
