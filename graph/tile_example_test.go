package graph_test

import (
	"fmt"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/lanes"
)

func ExampleTiled() {
	alternator := graph.Spec{
		Type: "alternator", About: "Negates every second LLR.",
		Inputs:  []graph.Port{{Name: "in", Kind: graph.LLRs}},
		Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs}},
		Setup: func(*graph.Setup) (graph.Maker, error) {
			return func(*graph.Env) (graph.Block, error) {
				ops := lanes.New()
				return graph.Tiled(1, 1, func(c *graph.Call) error {
					in, out := lanes.Rows(c.In[0].Floats), lanes.Rows(c.Out[0].Floats)
					for i := range in {
						ops.Scale(out[i][:], in[i][:], float32(1-(c.Offset+i)%2*2))
					}
					return nil
				}), nil
			}, nil
		},
	}
	// Check also runs the block on tiles.
	result, err := blocktest.Block{Spec: alternator}.Check(blocktest.Ports{"in": blocktest.Frames(graph.LLRs, []float32{1, 2, 3, 4, 5})})
	fmt.Println(result.Out["out"].Floats(), err)
	// Output: [1 -2 3 -4 5] <nil>
}

func ExampleBatch_Slice() {
	batch := graph.NewBatch(graph.Signal{Kind: graph.Bits, Len: 4})
	part := batch.Slice(1, 2)
	part.Bits[0] = 7
	fmt.Println(part.Len, batch.Bits)
	// Output: 2 [0 7 0 0]
}
