package sweep_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/journal"
	"github.com/softflow-fec/softflow/runtime/sweep"
)

// A sweep whose results are kept, so that a second pass only adds to them.
func Example() {
	flow, err := flows.Load("lte-turbo")
	if err != nil {
		log.Fatal(err)
	}
	s, err := sweep.New(flow, blocks.Registry(), graph.Vars{{Name: "k", Value: "40"}}, graph.Axis{Var: "ebn0", Values: []string{"0", "1"}})
	if err != nil {
		log.Fatal(err)
	}
	folder, err := os.MkdirTemp("", "sweep")
	if err != nil {
		log.Fatal(err)
	}
	kept, err := journal.Open(filepath.Join(folder, "lte.results"), s)
	if err != nil {
		log.Fatal(err)
	}
	for _, s.Options.Stop.Errors = range []int64{10, 30} {
		for result, err := range s.Results(context.Background(), kept.Resume(runtime.Run)) {
			if err != nil {
				log.Fatal(err)
			}
			ebn0, _ := result.Vars.Get("ebn0")
			fmt.Printf("%s dB: %d errors\n", ebn0, result.Counts[0].FrameErrors)
		}
	}
	if err := errors.Join(kept.Close(), os.RemoveAll(folder)); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 0 dB: 10 errors
	// 1 dB: 10 errors
	// 0 dB: 30 errors
	// 1 dB: 30 errors
}
