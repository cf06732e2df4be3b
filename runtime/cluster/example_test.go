package cluster_test

import (
	"context"
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/cluster"
	"github.com/softflow-fec/softflow/runtime/sweep"
)

// A sweep on a cluster, in which this program is also one of the workers.
func Example() {
	const server = "nats://localhost:4222"
	ctx := context.Background()
	go func() { log.Print(cluster.Work(ctx, server, blocks.Registry(), runtime.Options{})) }()

	flow, err := flows.Load("lte-turbo")
	if err != nil {
		log.Fatal(err)
	}
	s, err := sweep.New(flow, blocks.Registry(), nil)
	if err != nil {
		log.Fatal(err)
	}
	coordinator, err := cluster.Connect(ctx, server, s.Flow, nil)
	if err != nil {
		log.Fatal(err)
	}
	defer coordinator.Close()
	for result, err := range s.Results(ctx, coordinator.Run) {
		fmt.Println(result.Vars, result.FewestErrors().FER(), err)
	}
}
