package bcjr_test

import (
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func Example() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	frame, err := code.Frame(4, trellis.Zero)
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := bcjr.NewDecoder(frame, bcjr.Config{})
	if err != nil {
		log.Fatal(err)
	}
	// The message 1011 was sent as 11 10 00 01 01 11. One bit arrives wrong, one erased.
	llrs := trellis.LLRs[float32]{
		Channel:   []float32{-2, -2, 1, 2, 2, 0, 2, -2, 2, -2, -2, -2},
		Posterior: make([]float32, 4),
	}
	if err := decoder.Decode(&llrs); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", llrs.Posterior)
	// Output: [-5.0 6.2 -6.5 -7.9]
}

func ExampleStream() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	stream, err := bcjr.NewStream(code, bcjr.Config{Algorithm: bcjr.MaxLog, Window: 2, Overlap: 2}, 1)
	if err != nil {
		log.Fatal(err)
	}
	llrs := trellis.LLRs[float32]{Channel: []float32{-1, -1, -1, 1, 1, 1, 1, -1}, Posterior: []float32{}}
	if err := stream.Decode(&llrs); err != nil {
		log.Fatal(err)
	}
	fmt.Println(llrs.Posterior)

	llrs.Channel = []float32{1, -1}
	if err := stream.Finish(&llrs); err != nil {
		log.Fatal(err)
	}
	fmt.Println(llrs.Posterior)
	// Output:
	// [-4 3]
	// [-3 -3 2]
}

func ExampleBatchDecoder() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	frame, err := code.Frame(4, trellis.Zero)
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := bcjr.NewBatchDecoder[int16](frame, bcjr.Config{Algorithm: bcjr.MaxLog})
	if err != nil {
		log.Fatal(err)
	}
	llrs := trellis.LLRs[int16]{Channel: lanes.Make[int16](frame.CodeBits() * lanes.N), Posterior: lanes.Make[int16](4 * lanes.N)}
	// Lane 7 holds the codeword of the message 1011, with one bit wrong and one erased.
	for i, llr := range []int16{-32, -32, 16, 32, 32, 0, 32, -32, 32, -32, -32, -32} {
		llrs.Channel[i*lanes.N+7] = llr
	}
	if err := decoder.Decode(&llrs); err != nil {
		log.Fatal(err)
	}
	for _, row := range lanes.Rows(llrs.Posterior) {
		fmt.Println(row[7])
	}
	// Output:
	// -80
	// 112
	// -112
	// -144
}

func ExampleLoopDecoder() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := bcjr.NewLoopDecoder(code, bcjr.Config{Algorithm: bcjr.MaxLog}, bcjr.Loop{Streams: 1, Iterations: 1, Steps: 2, Ahead: 2})
	if err != nil {
		log.Fatal(err)
	}
	channel := []float32{-1, -1, -1, 1, 1, 1, 1, -1, 1, -1, -1, -1} // the message 101100
	for first := 0; first < 4; first += 2 {
		llrs := trellis.LLRs[float32]{Channel: channel[2*first:][:2*(2+2)], Posterior: make([]float32, 2)}
		if err := decoder.Decode(bcjr.Window{First: int64(first), Start: first == 0, Steps: 2, Ahead: 2}, &llrs); err != nil {
			log.Fatal(err)
		}
		fmt.Println(llrs.Posterior)
	}
	// Output:
	// [-4 3]
	// [-4 -3]
}
