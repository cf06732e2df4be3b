package lanes_test

import (
	"fmt"

	"github.com/softflow-fec/softflow/lanes"
)

// Two frames of three LLRs go into a batch, are reordered and decided together, and
// come out as bits.
func Example() {
	ops := lanes.New()
	batch, reversed := lanes.Make[float32](3*lanes.N), lanes.Make[float32](3*lanes.N)
	ops.Transpose(batch, []float32{1.5, 2, -3, -4, 5, 6})
	fmt.Println("row 2:", lanes.Rows(batch)[2][:2])

	words, bits := make([]uint32, 3), make([]byte, 2*3)
	ops.Gather(reversed, batch, []int32{2, 1, 0})
	ops.Decide(words, reversed)
	ops.Unpack(bits, words)
	fmt.Printf("%d %d\n", bits[:3], bits[3:])
	// Output:
	// row 2: [-3 6]
	// [1 0 0] [0 0 1]
}

// Each frame gets a step of its own, so a weak frame keeps as many levels as a strong one.
func ExampleOps_Quantise() {
	ops, step := lanes.New(), new(lanes.Step)
	batch, fixed := lanes.Make[float32](3*lanes.N), lanes.Make[int16](3*lanes.N)
	ops.Transpose(batch, []float32{1, -2, 4, 100, -200, 400})
	ops.Measure(step, batch)
	ops.Quantise(fixed, batch, step)
	fmt.Println(step[:2], lanes.Rows(fixed)[2][:2])
	// Output: [0.0625 6.25] [64 64]
}

// A parity check on three bits tells the third what the first two say, in every lane at once.
func ExampleArithmetic() {
	var first, second, third [lanes.N]int16
	first[0], second[0], third[0] = 40, -25, 10
	first[1], second[1], third[1] = -32767, -32767, 30000

	m, extrinsic := lanes.NewArithmetic[int16](), make([]int16, lanes.N)
	m.MinSum(extrinsic, first[:], second[:])
	m.Add(third[:], third[:], extrinsic)
	fmt.Println(third[:2])
	// Output: [-15 32767]
}

func ExampleOps_Translate() {
	table := lanes.Make[int16](3 * lanes.N) // for the values -1, 0 and 1
	for l := range lanes.N {
		table[l], table[2*lanes.N+l] = int16(-10*l), int16(10*l)
	}
	src, dst := [lanes.N]int16{1, -1, 0, 1}, make([]int16, lanes.N)
	done := lanes.New().Translate(dst, src[:], []int32{0}, table)
	fmt.Println(done, dst[:4])
	// Output: 1 [0 -10 0 30]
}

func ExampleOps_Scatter() {
	batch, spread := lanes.Make[float32](2*lanes.N), lanes.Make[float32](3*lanes.N)
	batch[0], batch[lanes.N] = 1, 2
	lanes.New().Scatter(spread, batch, []int32{2, 0})
	fmt.Println(spread[0], spread[lanes.N], spread[2*lanes.N])
	// Output: 2 0 1
}

func ExampleOps_QuantiseTile() {
	batch, tile := lanes.Make[float32](3*lanes.N), lanes.Make[int16](lanes.N)
	batch[0], batch[lanes.N], batch[2*lanes.N] = 1, -2, 4
	var step lanes.Step
	for row := range 3 {
		lanes.New().QuantiseTile(tile, &step, batch, row, 1)
		fmt.Print(tile[0], " ")
	}
	// Output: 16 -32 64
}
