package graph_test

import (
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
)

// The parameter decides whether the flow has a branch for the second input.
func ExampleSetup_Ignore() {
	registry, err := blocks.Registry().With(graph.Spec{
		Type:   "sink",
		Inputs: []graph.Port{{Name: "in", Kind: graph.Bits}, {Name: "more", Kind: graph.Bits, Optional: true}},
		Params: []graph.Param{{Name: "both", Type: graph.Bool}},
		Needs: func(s *graph.Setup) {
			if !s.Bool("both") {
				s.Ignore("more")
			}
		},
		Setup: func(*graph.Setup) (graph.Maker, error) {
			return graph.Stateless(func(*graph.Call) error { return nil }), nil
		},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, both := range []string{"on", "off"} {
		plan, err := graph.New("example").Add("end", "sink", graph.Params{"both": both}).
			Add("first", "random_bits", graph.Params{"length": "8"}).Connect("first -> end").
			Add("second", "random_bits", graph.Params{"length": "8"}).Connect("second -> end.more").Compile(registry)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(both, len(plan.View().Nodes))
	}
	// Output:
	// on 3
	// off 2
}
