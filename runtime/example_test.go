package runtime_test

import (
	"context"
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// A sweep of a shipped flow.
func ExampleRun() {
	flow, err := flows.Load("lte-turbo")
	if err != nil {
		log.Fatal(err)
	}
	points, err := flow.Points(graph.Vars{{Name: "k", Value: "40"}}, []graph.Axis{{Var: "ebn0", Values: []string{"0", "10"}}})
	if err != nil {
		log.Fatal(err)
	}
	registry := blocks.Registry()
	for _, point := range points {
		plan, err := flow.Compile(registry, point...)
		if err != nil {
			log.Fatal(err)
		}
		result, err := runtime.Run(context.Background(), plan, runtime.Options{Stop: graph.Stop{Errors: 20, Frames: 500}})
		if err != nil {
			log.Fatal(err)
		}
		ebn0, _ := result.Vars.Get("ebn0")
		fmt.Printf("%s dB: %d errors, stopped by %s\n", ebn0, result.Counts[0].FrameErrors, result.StoppedBy)
	}
	// Output:
	// 0 dB: 20 errors, stopped by errors
	// 10 dB: 0 errors, stopped by frames
}
