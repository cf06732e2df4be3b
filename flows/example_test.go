package flows_test

import (
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
)

func ExampleLoad() {
	flow, err := flows.Load("lte-turbo")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(flow.Vars()[:3])
	// Output: k=6144 ebn0=0.5 iterations=6
}

func ExampleWithParts() {
	registry := flows.WithParts(blocks.Registry())
	part, err := registry.Part("modem_channel")
	if err != nil {
		log.Fatal(err)
	}
	for _, input := range part.Spec(registry).Inputs {
		fmt.Println(input.Name, input.Kind, input.Optional)
	}
	// Output:
	// in bits false
	// prior LLRs true
}
