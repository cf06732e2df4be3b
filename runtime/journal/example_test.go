package journal_test

import (
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/runtime/journal"
)

func ExampleRead() {
	contents, err := journal.Read("testdata/release-1.results", nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, result := range contents.Results() {
		ebn0, _ := result.Vars.Get("ebn0")
		fmt.Printf("%s dB: %d frames\n", ebn0, result.Counts[0].Frames)
	}
	// Output:
	// 1 dB: 207 frames
	// 2 dB: 1000 frames
}
