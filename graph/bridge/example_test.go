package bridge_test

import (
	"fmt"
	"io"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

func ExampleChecker() {
	checker := bridge.NewChecker(bridge.Options{
		Signal: graph.Signal{Kind: graph.LLRs, Len: 2}, Gain: 2, SoftBits: 3,
		Warn: func(message string) { fmt.Println(message) },
	})
	levels := []float32{0, 7, 3}
	n, err := checker.Check(levels)
	fmt.Println(levels[:n], err)
	fmt.Println(checker.Finish(io.EOF, 0))
	// Output:
	// [7 -7 1] <nil>
	// the input ends within a frame: 1 spare value after 1 whole frame of 2 values; check the frame length
}
