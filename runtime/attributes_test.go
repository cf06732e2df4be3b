package runtime_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// stamp passes LLRs on, and gives each frame an attribute.
func stamp(name string, typ graph.ParamType, value func(c *graph.Call, lane int) float64) graph.Spec {
	return graph.Spec{
		Type: name, Inputs: llrs("a"), Outputs: llrs("out"), Attributes: []graph.Attribute{{Name: name, Type: typ}},
		Setup: func(*graph.Setup) (graph.Maker, error) {
			return graph.Stateless(func(c *graph.Call) error {
				copy(c.Out[0].Floats, c.In[0].Floats)
				for lane := range c.Frames {
					c.Out[0].Attribute(name)[lane] = value(c, lane)
				}
				return nil
			}), nil
		},
	}
}

// The loop's frames leave at different iterations, and its slow ones are regrouped.
func TestAttributesFollowTheirFramesThroughALoop(t *testing.T) {
	const level = 40
	flow := parse(t, `
blocks: {index: index, rest: {type: add, modulo: 41}, origin: origin, sum: add, round: round, enough: {type: reached, level: 40}, after: add, tally: tally}
edges: [index -> rest -> origin -> sum.a, sum -> round -> enough, round -> after -> tally]
feedback: [{edge: round -> sum.b, iterations: 50, until: enough}]`)
	plan := new(toys).compile(t, flow,
		stamp("origin", graph.Int, func(c *graph.Call, lane int) float64 { return float64(c.First) + float64(lane) }),
		stamp("round", graph.Int, func(c *graph.Call, lane int) float64 { return c.Out[0].Attribute("round")[lane] + 1 }))
	var seen atomic.Int64
	check := func(c *graph.Call) error {
		for lane := range c.Frames {
			index, rounds := c.First+int64(lane), int64(50)
			if rest := index % 41; rest > 0 {
				rounds = (level + rest - 1) / rest
			}
			if origin, round := c.In[0].Attribute("origin")[lane], c.In[0].Attribute("round")[lane]; origin != float64(index) || round != float64(rounds) {
				return fmt.Errorf("frame %d has the origin %v and %v rounds, want %d", index, origin, round, rounds)
			}
			seen.Add(1)
		}
		return nil
	}
	_, err := runtime.Run(t.Context(), plan, runtime.Options{Stop: graph.Stop{Frames: 1000}, Taps: []runtime.Tap{{Output: "after.out", Make: graph.Stateless(check)}}})
	if err != nil || seen.Load() != 1000 {
		t.Error(seen.Load(), err)
	}
}

func TestAttributesPassTheShippedBlocksAndCostOthersNothing(t *testing.T) {
	source := strings.NewReplacer("demap -> split", "demap -> origin -> split", "blocks:\n", "blocks:\n  origin: origin\n").Replace(string(testkit.Must(flows.Source("lte-turbo"))))
	origin := stamp("origin", graph.Int, func(c *graph.Call, lane int) float64 { return float64(c.First) + float64(lane) })
	plan := testkit.Must(testkit.Must(graph.Parse("test", []byte(source))).Compile(testkit.Must(blocks.Registry().With(origin)),
		graph.Var{Name: "k", Value: "40"}, graph.Var{Name: "ebn0", Value: "3"}, graph.Var{Name: "early_stop", Value: "on"}))
	var sum atomic.Int64
	counted := func(c *graph.Call) error {
		for lane := range c.Frames {
			sum.Add(int64(c.In[0].Attribute("origin")[lane]))
		}
		return nil
	}
	bare := func(c *graph.Call) error {
		if len(c.In[0].Attributes) > 0 {
			return fmt.Errorf("the source's frames have %v", c.In[0].Attributes)
		}
		return nil
	}
	taps := []runtime.Tap{{Output: "split.first", Make: graph.Stateless(counted)}, {Output: "source.out", Make: graph.Stateless(bare)}}
	if _, err := runtime.Run(t.Context(), plan, runtime.Options{Stop: graph.Stop{Frames: 100}, Taps: taps}); err != nil || sum.Load() != 99*100/2 {
		t.Error(sum.Load(), err)
	}
	for _, e := range plan.View().Edges {
		if e.To.Name == "count" && e.From.Name != "source" && len(e.Signal.Attributes()) != 1 {
			t.Errorf("%s has %v", e.Source(), e.Signal.Attributes())
		}
	}
}

func TestOneAttributeCannotHaveTwoTypes(t *testing.T) {
	other := stamp("mark", graph.Bool, nil)
	other.Type = "other"
	registry := testkit.Must(blocks.Registry().With(append(new(toys).specs(), stamp("mark", graph.Int, nil), other)...))
	_, err := parse(t, "blocks: {index: index, mark: mark, other: other, tally: tally}\nedges: [index -> mark -> other -> tally]").Compile(registry)
	testkit.Refused(t, err, "other: the attribute mark")
}

// A block marks each frame, and one further down reads the mark.
func Example_attributes() {
	weigher := graph.Spec{
		Type:       "weigher",
		Inputs:     []graph.Port{{Name: "in", Kind: graph.Bits}},
		Outputs:    []graph.Port{{Name: "out", Kind: graph.Bits}},
		Attributes: []graph.Attribute{{Name: "weight", Type: graph.Int, Help: "the ones in the message"}},
		Setup: func(*graph.Setup) (graph.Maker, error) {
			return graph.PerFrame(func(in, out []graph.Frame) error {
				copy(out[0].Bits, in[0].Bits)
				*out[0].Attribute("weight") = float64(bytes.Count(in[0].Bits, []byte{1}))
				return nil
			}), nil
		},
	}
	printer := graph.Spec{
		Type: "printer", Inputs: []graph.Port{{Name: "in", Kind: graph.Bits}}, Sequential: true,
		Setup: func(*graph.Setup) (graph.Maker, error) {
			return graph.PerFrame(func(in, _ []graph.Frame) error {
				fmt.Printf("%v from a message of weight %v\n", in[0].Bits, *in[0].Attribute("weight"))
				return nil
			}), nil
		},
	}
	registry, err := blocks.Registry().With(weigher, printer)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := graph.New("weights").
		Add("read", "read_bits", graph.Params{"length": "2"}).Add("weigh", "weigher", nil).
		Add("encode", "conv_encoder", graph.Params{"code": "7,5"}).Add("print", "printer", nil).
		Connect("read -> weigh -> encode -> print").Compile(registry)
	if err != nil {
		log.Fatal(err)
	}
	if _, err := runtime.Run(context.Background(), plan, runtime.Options{Stdin: strings.NewReader("1 0 1 1")}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// [1 1 1 0 1 1 0 0] from a message of weight 1
	// [1 1 0 1 0 1 1 1] from a message of weight 2
}
