package viterbi_test

import (
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

func ExampleDecoder() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	frame, err := code.Frame(4, trellis.Zero)
	if err != nil {
		log.Fatal(err)
	}
	decoder, err := viterbi.NewDecoder(frame)
	if err != nil {
		log.Fatal(err)
	}
	// The codeword is 11 10 00 01 01 11. One value has the wrong sign, and one is erased.
	llrs := []float32{-2, -1, 0.5, 2, 1, 0, 2, -3, 1, -1, -2, -2}
	message := make([]byte, frame.MessageBits())
	if err := decoder.Decode(message, llrs); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d\n", message)
	// Output: [1 0 1 1]
}

func ExampleStream() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	stream, err := viterbi.NewStream(code, viterbi.StreamConfig{})
	if err != nil {
		log.Fatal(err)
	}
	var bits []byte
	for _, piece := range [][]float32{{-90, -70, -80}, {100, 60, 90, 110, -80}} {
		if bits, err = stream.Decode(bits, piece); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%d\n", stream.Flush(bits))
	// Output: [1 0 1 1]
}

func ExampleBatchMemory() {
	code, err := trellis.Parse("171,133")
	if err != nil {
		log.Fatal(err)
	}
	frame, err := code.Frame(100_000, trellis.Zero)
	if err != nil {
		log.Fatal(err)
	}
	frames, err := viterbi.BatchMemory(frame)
	if err != nil {
		log.Fatal(err)
	}
	streams, err := viterbi.StreamMemory(code, viterbi.StreamConfig{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frames>>20, "MiB for frames,", streams>>10, "KiB for streams")
	// Output: 36 MiB for frames, 784 KiB for streams
}
