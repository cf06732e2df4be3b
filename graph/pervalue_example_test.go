package graph_test

import (
	"fmt"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
)

func ExamplePerValue() {
	halver := graph.Spec{
		Type: "halver", TakesStreams: true,
		Inputs:  []graph.Port{{Name: "in", Kind: graph.LLRs}},
		Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			return graph.PerValue(s, func(out, in []float32) {
				for i, llr := range in {
					out[i] = llr / 2
				}
			})
		},
	}
	result, err := blocktest.Block{Spec: halver}.Run(blocktest.Ports{"in": blocktest.Frames(graph.LLRs, []float32{1, -6})})
	fmt.Println(result.Out["out"].Rows, err)
	// Output: [[0.5 -3]] <nil>
}
