package receiver_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/softflow-fec/softflow/phy/receiver"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func Example() {
	code, err := trellis.Parse("171,133")
	if err != nil {
		log.Fatal(err)
	}
	message, codeword := make([]uint32, 3000), make([]uint32, 6000)
	for i := range message {
		message[i] = rand.Uint32N(2)
	}
	if err := trellis.NewStreamEncoder(code).Encode(codeword, message); err != nil {
		log.Fatal(err)
	}
	// The demodulator has I and Q the wrong way round.
	values := make([]float32, len(codeword))
	for i, bit := range codeword {
		values[i^1] = 100 - 200*float32(bit)
	}

	r, err := receiver.New(code, receiver.Config{OnChange: func(s receiver.Status) { fmt.Println(s.Locked, s.Alignment) }})
	if err != nil {
		log.Fatal(err)
	}
	bits, err := r.Decode(nil, values)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(r.Flush(bits)), "bits")
	// Output:
	// true phase 0, I and Q swapped
	// 3000 bits
}

// An alignment from an earlier run spares the search, and decodes a stream too short for one.
func ExampleParseAlignment() {
	code, err := trellis.Parse("7,5")
	if err != nil {
		log.Fatal(err)
	}
	swapped, err := receiver.ParseAlignment("0:1")
	if err != nil {
		log.Fatal(err)
	}
	r, err := receiver.New(code, receiver.Config{Alignment: &swapped})
	if err != nil {
		log.Fatal(err)
	}
	bits, err := r.Decode(nil, []float32{1, 1, -1, -1, 1, -1, 1, 1, -1, 1, -1, 1, -1, -1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %d\n", swapped.Text(), r.Flush(bits))
	// Output: 0:1:++ [0 1 0 1 1 0 0]
}
