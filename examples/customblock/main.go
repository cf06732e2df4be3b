// Customblock is flowrun with one more block type.
package main

import (
	"log"
	"os"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/cmd/flowrun/cli"
	"github.com/softflow-fec/softflow/graph"
)

var limiter = graph.Spec{
	Type:         "limiter",
	About:        "Clips LLRs, as a receiver with little headroom does.",
	Inputs:       []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "The LLRs."}},
	Outputs:      []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "The same, within the limit."}},
	Params:       []graph.Param{{Name: "limit", Type: graph.Float, Default: "4", Max: 1000, Help: "The largest magnitude."}},
	TakesStreams: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		limit := float32(s.Float("limit"))
		return graph.PerValue(s, func(out, in []float32) {
			for i, llr := range in {
				out[i] = min(max(llr, -limit), limit)
			}
		})
	},
}

func main() {
	registry, err := blocks.Registry().With(limiter)
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(cli.Main(registry))
}
