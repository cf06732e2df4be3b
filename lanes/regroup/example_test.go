package regroup_test

import (
	"fmt"

	"github.com/softflow-fec/softflow/lanes/regroup"
)

// Two batches of frames of two bits each give their slow frames to one group.
func ExampleGroup() {
	var group regroup.Group[int]
	gathered := make([]uint32, 2)
	for i, pending := range []uint32{0b0110, 0b1000} {
		batch := []uint32{0b1010, 0b0100}
		move := group.Add(pending, func(lane int) int { return 32*i + lane })
		move.Bits(gathered, batch)
	}
	fmt.Printf("frames %v, bits %03b\n", group.Origins[:group.Len], gathered)
	// Output: frames [1 2 35], bits [101 010]
}

func ExampleIdle_Restart() {
	const limit, pending = 20, 0b1111
	var idle regroup.Idle
	iterations := 1
	for !idle.Restart(pending, iterations, limit) {
		iterations++
	}
	fmt.Println("four frames of 32 should start again after iteration", iterations)
	// Output: four frames of 32 should start again after iteration 4
}
