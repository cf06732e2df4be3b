package graph_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// A whole block type: it flips the first bits of each frame.
var flip = graph.Spec{
	Type:    "flip",
	About:   "Flips the first bits of each frame.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits}},
	Params:  []graph.Param{{Name: "bits", Type: graph.Int, Default: "1", Min: 0, Max: 1e6, Help: "how many"}},
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		n := min(s.Int("bits"), s.Input("in").Len)
		return graph.PerFrame(func(in, out []graph.Frame) error {
			copy(out[0].Bits, in[0].Bits)
			for i := range n {
				out[0].Bits[i] ^= 1
			}
			return nil
		}), nil
	},
}

func Example() {
	registry, err := blocks.Registry().With(flip)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := graph.New("flipped").
		Add("source", "random_bits", graph.Params{"length": "100"}).
		Add("flip", "flip", graph.Params{"bits": "3"}).
		Add("count", "error_counter", nil).
		Connect("source -> flip -> count.decoded").
		Connect("source -> count.sent").
		Compile(registry)
	if err != nil {
		log.Fatal(err)
	}
	result, err := runtime.Run(context.Background(), plan, runtime.Options{Stop: graph.Stop{Frames: 50}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Counts[0].BitErrors, "of", result.Counts[0].Bits)
	// Output: 150 of 5000
}

// A block on whole batches, of frames or of streams: it undoes a differential
// encoding, so on a stream it must remember a bit from one call to the next.
func ExampleSpec_streams() {
	difference := graph.Spec{
		Type:         "difference",
		About:        "Gives 1 where a bit differs from the one before.",
		Inputs:       []graph.Port{{Name: "in", Kind: graph.Bits}},
		Outputs:      []graph.Port{{Name: "out", Kind: graph.Bits}},
		TakesStreams: true,
		Setup: func(*graph.Setup) (graph.Maker, error) {
			return func(env *graph.Env) (graph.Block, error) {
				var previous uint32 // a bit for each lane
				return graph.Func(func(c *graph.Call) error {
					if c.Start || env.In[0].Streams == 0 {
						previous = 0
					}
					c.Out[0].Resize(c.In[0].Len)
					for i, word := range c.In[0].Bits {
						c.Out[0].Bits[i], previous = word^previous, word
					}
					return nil
				}), nil
			}, nil
		},
	}
	registry, err := blocks.Registry().With(difference)
	if err != nil {
		log.Fatal(err)
	}
	flow, err := graph.Parse("changes", []byte(`
version: 1
blocks:
  in:      {type: read_bits, format: bits}
  changes: {type: difference}
  out:     {type: write, format: bits}
edges: [in -> changes -> out]`))
	if err != nil {
		log.Fatal(err)
	}
	plan, err := flow.Compile(registry)
	if err != nil {
		log.Fatal(err)
	}
	var out bytes.Buffer
	in := bytes.NewReader([]byte{0, 1, 1, 1, 0, 0})
	if _, err := runtime.Run(context.Background(), plan, runtime.Options{Stdin: in, Stdout: &out}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d\n", out.Bytes())
	// Output: [0 1 0 0 1 0]
}
