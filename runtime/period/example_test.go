package period_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime/period"
)

// The paper's Fig. 3.
func ExampleDescribe() {
	flow, err := flows.Load("serial-stream-turbo")
	if err != nil {
		log.Fatal(err)
	}
	vars := graph.Vars{}.With("period", "3").With("multiplicity", "1").With("window", "3").With("iterations", "2")
	plan, err := flow.Compile(blocks.Registry(), vars...)
	if err != nil {
		log.Fatal(err)
	}
	text, err := period.Describe(plan.View())
	if err != nil {
		log.Fatal(err)
	}
	schedule, _, _ := strings.Cut(text, "memory:")
	fmt.Print(schedule)
	// Output:
	// dec_inner+dec_outer: one step, when the symbols k .. k+2 have arrived
	//
	// iteration  block         gives         reads         to
	// 1          dec_inner     k-3 .. k-1    k-3 .. k+2    dec_inner.extrinsic
	// 1          deinterleave  k-9 .. k-7    k-9 .. k-1    deinterleave.out
	// 1          dec_outer     k-12 .. k-10  k-12 .. k-7   dec_outer.code_extrinsic
	// 1          interleave    k-12 .. k-10  k-18 .. k-10  interleave.out
	// 2          dec_inner     k-15 .. k-13  k-15 .. k-10  dec_inner.extrinsic
	// 2          deinterleave  k-21 .. k-19  k-21 .. k-13  deinterleave.out
	// 2          dec_outer     k-24 .. k-22  k-24 .. k-19  dec_outer.posterior
	//
	// ring                      symbols  values a symbol
	// depuncture.out            18       4
	// dec_inner.extrinsic       21       2
	// deinterleave.out          18       2
	// dec_outer.code_extrinsic  9        2
	// dec_outer.posterior       3        1
	// interleave.out            6        2
	//
	// step:    3 symbols (periods: 1)
	// delay:   24 symbols at dec_outer.posterior (12 an iteration)
}
