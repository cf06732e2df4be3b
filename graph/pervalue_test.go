package graph_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
)

func perValue(kind graph.Kind, f func(float32) float32) graph.Spec {
	return graph.Spec{
		Type: "each", TakesStreams: true, Inputs: []graph.Port{{Name: "in", Kind: kind}}, Outputs: []graph.Port{{Name: "out", Kind: kind}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			return graph.PerValue(s, func(out, in []float32) {
				if len(in)%graph.Lanes != 0 || len(out) != len(in) {
					panic("the function was not given whole rows")
				}
				for i, v := range in {
					out[i] = f(v)
				}
			})
		},
	}
}

func counting(from, n int) (values []float32) {
	for i := range n {
		values = append(values, float32(from+i))
	}
	return values
}

func TestPerValueMapsFramesAndStreams(t *testing.T) {
	wide := blocktest.Stream(graph.LLRs, counting(0, 3*32), counting(-9, 100*32))
	wide.Signal.Streams = graph.Lanes
	faded := blocktest.Stream(graph.Symbols, counting(0, 4), counting(7, 6))
	faded.Signal.Complex, faded.Signal.Faded, faded.Gains = true, true, [][]float32{{1, 2}, {3, 4, 5}}
	for _, in := range []blocktest.Data{
		blocktest.Frames(graph.LLRs, slices.Collect(slices.Chunk(counting(-99, 35*70), 70))...),
		blocktest.Stream(graph.LLRs, counting(0, 5), counting(-4000, 5000)), wide, faded,
	} {
		spec := perValue(graph.LLRs|graph.Symbols, func(v float32) float32 { return 3 - v })
		out := testkit.Must(blocktest.Block{Spec: spec}.Check(blocktest.Ports{"in": in})).Out["out"]
		if !slices.EqualFunc(out.Floats(), in.Floats(), func(got, v float32) bool { return got == 3-v }) || !slices.EqualFunc(out.Gains, in.Gains, slices.Equal) {
			t.Errorf("%v was mapped wrongly", in.Signal)
		}
	}
}

func TestPerValueReportsNaNOnlyInTheData(t *testing.T) {
	block := blocktest.Block{Spec: perValue(graph.LLRs, func(v float32) float32 { return float32(math.Sqrt(float64(v - 1))) })}
	if _, err := block.Check(blocktest.Ports{"in": blocktest.Frames(graph.LLRs, []float32{1, 2})}); err != nil {
		t.Errorf("the zeros in the spare lanes gave %v", err)
	}
	_, err := block.Run(blocktest.Ports{"in": blocktest.Frames(graph.LLRs, []float32{1, 2, 3}, []float32{1, 2, -3})})
	testkit.Refused(t, err, "frame 1: it gave NaN for -3 at position 2")
	_, err = block.Run(blocktest.Ports{"in": blocktest.Stream(graph.LLRs, counting(1, 40), []float32{1, -3})})
	testkit.Refused(t, err, "position 41: it gave NaN for -3")
	_, err = blocktest.Block{Spec: perValue(graph.Bits, nil)}.Run(blocktest.Ports{"in": blocktest.Frames(graph.Bits, []byte{1})})
	testkit.Refused(t, err, "of LLRs or symbols")
}

const loopRows = 700

// betweenDecoders returns the nodes of a flow that has the block before, in and after a loop.
func betweenDecoders(f func(float32) float32, fixed bool) map[string]*graph.Node {
	decoder := graph.Spec{
		Type: "decoder", Inputs: []graph.Port{{Name: "in", Kind: graph.LLRs}, {Name: "prior", Kind: graph.LLRs, Optional: true}},
		Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			if fixed {
				s.UseFixed()
			}
			return graph.Stateless(nil), nil
		},
	}
	registry := testkit.Must(graph.Registry{}.With(decoder, perValue(graph.LLRs, f),
		blocktest.Feed("feed", blocktest.Frames(graph.LLRs, counting(0, loopRows))), blocktest.Capture("capture", nil)))
	flow := testkit.Must(graph.Parse("loop.yaml", []byte(`version: 1
blocks: {feed: {type: feed}, before: {type: each}, first: {type: decoder}, within: {type: each}, too: {type: each}, second: {type: decoder},
  after: {type: each}, third: {type: decoder}, capture: {type: capture}}
edges: [feed -> before -> first.in, first -> within -> too -> second.in, second -> after -> third.in, third -> capture]
feedback: [{edge: second -> first.prior, iterations: 3}]
`)))
	nodes := map[string]*graph.Node{}
	for _, node := range testkit.Must(flow.Compile(registry)).View().Nodes {
		nodes[node.Name] = node
	}
	return nodes
}

func TestPerValueIsInFixedPointOnlyInAFixedPointLoop(t *testing.T) {
	for _, fixed := range []bool{false, true} {
		nodes := betweenDecoders(nil, fixed)
		for name, want := range map[string]bool{"before": false, "within": fixed, "too": fixed, "after": false} {
			if n := nodes[name]; n.In[0].Fixed != want || n.Out[0].Fixed != want {
				t.Errorf("%s turns %v into %v", name, n.In[0], n.Out[0])
			}
		}
	}
}

// inFixedPoint returns an instance in a loop, and a call for it whose frames are zeros.
func inFixedPoint(f func(float32) float32) (graph.Block, *graph.Call) {
	node := betweenDecoders(f, true)["within"]
	return testkit.Must(node.Make(&graph.Env{In: node.In, Out: node.Out})),
		&graph.Call{In: []*graph.Batch{graph.NewBatch(node.In[0])}, Out: []*graph.Batch{graph.NewBatch(node.Out[0])}, Frames: graph.Lanes, Iterations: 3}
}

// The magnitudes grow and shrink, so that the table is made, extended, passed over and
// made anew. In lane 5 the step is 0.
func TestPerValueInFixedPointEqualsConverting(t *testing.T) {
	f := func(v float32) float32 { return 1 + float32(40*float32(math.Sin(float64(v)))) }
	testkit.EachISA(t, func(t *testing.T) {
		r, ops := rand.New(rand.NewPCG(1, 1)), lanes.New()
		for _, permutes := range []bool{false, true} {
			block, c := inFixedPoint(f)
			in, out, order := c.In[0], c.Out[0], make(graph.Order, loopRows)
			for i := range order {
				if order[i] = int32(i); permutes {
					order[i] = int32(i * 33 % loopRows)
				}
			}
			if permutes && !block.(graph.OrderTaker).TakeOrder(0, order) {
				t.Fatal("it takes no order")
			}
			for call, peak := range []int{1, 30, 31, 500, 32767, 100, 50, 2000, 400} {
				for l := range in.Step {
					in.Step[l] = float32(l^5) / float32(100+call/6)
				}
				for i := range in.Fixed {
					if in.Fixed[i] = int16(r.IntN(2*peak+1) - peak); in.Step[i%graph.Lanes] == 0 {
						in.Fixed[i] = 0
					}
				}
				c.Iterations = 3 + call/8
				testkit.Must(0, block.Work(c))
				step, floats, want := in.Step, make([]float32, len(in.Fixed)), make([]int16, len(in.Fixed))
				for i := range floats {
					floats[i] = f(float32(in.Fixed[int(order[i/graph.Lanes])*graph.Lanes+i%graph.Lanes]) * step[i%graph.Lanes])
				}
				step[5] = f(0) / lanes.Typical
				if ops.Quantise(want, floats, &step); out.Step != step || !slices.Equal(out.Fixed, want) {
					t.Fatalf("call %d, with magnitudes up to %d, differs", call, peak)
				}
			}
		}
	})
}

func TestPerValueInFixedPointReportsNaNOnlyInTheData(t *testing.T) {
	block, c := inFixedPoint(func(v float32) float32 { return (v - 3) / (v - 3) })
	for l := range graph.Lanes {
		c.In[0].Step[l], c.In[0].Fixed[l] = 0.5, 9
	}
	if err := block.Work(c); err != nil || c.Out[0].Fixed[0] != 2 {
		t.Errorf("a value that only the table holds gave %v, and the output %d", err, c.Out[0].Fixed[0])
	}
	c.In[0].Fixed[100*graph.Lanes+7] = 6
	testkit.Refused(t, block.Work(c), "frame 7: it gave NaN for 3 at position 100")
	if c.Frames = 7; block.Work(c) != nil {
		t.Error("a spare lane is reported")
	}
}
