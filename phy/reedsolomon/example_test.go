package reedsolomon_test

import (
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

// A shortened code of CCSDS corrects 8 errors, or here 4 errors and 8 erasures.
func Example() {
	code, err := reedsolomon.Preset("ccsds-239")
	if err != nil {
		log.Fatal(err)
	}
	const message = "a message of 24 symbols."
	codec, err := reedsolomon.New[byte](code.WithLength(len(message) + 16))
	if err != nil {
		log.Fatal(err)
	}
	block := make([]byte, codec.Config().N)
	copy(block, message)
	if err := codec.Encode(block); err != nil {
		log.Fatal(err)
	}

	copy(block, "????????")
	copy(block[16:], "SYMB")
	corrected, err := codec.Decode(block, []int{0, 1, 2, 3, 4, 5, 6, 7})
	fmt.Printf("%s %d %v\n", block[:len(message)], corrected, err)
	// Output: a message of 24 symbols. 12 <nil>
}

// Reliabilities let the decoder correct more than 16 errors, at a stated risk.
func ExampleCodec_DecodeWord() {
	code := reedsolomon.Config{N: 255, K: 223}
	codec, err := reedsolomon.New[byte](code)
	if err != nil {
		log.Fatal(err)
	}
	block, reliabilities := make([]byte, 255), make([]float32, 255) // the word of zeros
	for i := range block {
		if reliabilities[i] = 5; i%12 == 0 {
			block[i], reliabilities[i] = 0xff, 1
		}
	}
	fmt.Println(codec.DecodeWord(block, 0, nil))
	fmt.Println(codec.DecodeWord(block, 0, reliabilities))
	hard, soft := code.Miscorrection()
	fmt.Printf("%.1e %.1e\n", hard, soft)
	// Output:
	// 0 a Reed-Solomon word has too many errors to correct
	// 22 <nil>
	// 2.6e-14 3.5e-10
}

// Two of these 18 wrong symbols are weak, and have the right second choice.
func ExampleCodec_Chase() {
	codec, err := reedsolomon.New[byte](reedsolomon.Config{N: 255, K: 223, Chase: 4})
	if err != nil {
		log.Fatal(err)
	}
	block, reliabilities, seconds := make([]byte, 255), make([]float32, 255), make([]byte, 255)
	for i := range block {
		reliabilities[i], seconds[i] = float32(i), 1
	}
	copy(block[2:], "eighteen bad bytes")
	seconds[2], seconds[3] = 0, 0
	fmt.Println(codec.Chase(block, 0, reliabilities, seconds))
	// Output: 18 <nil>
}
