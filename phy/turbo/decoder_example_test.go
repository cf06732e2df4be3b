package turbo_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/softflow-fec/softflow/phy/turbo"
)

func ExampleDecoder() {
	code, err := turbo.LTE(6144)
	if err != nil {
		log.Fatal(err)
	}
	message, codeword := bytes.Repeat([]byte{1, 0, 1}, 2048), make([]byte, code.CodeBits())
	if err := code.Encode(codeword, message); err != nil {
		log.Fatal(err)
	}
	llrs := make([]float32, len(codeword))
	for i, bit := range codeword {
		if llrs[i] = 2 - 4*float32(bit); i%13 == 0 {
			llrs[i] = -llrs[i]
		}
	}

	// Leave out SingleFrame where a call can hold 32 frames or more.
	dec, err := turbo.NewDecoder(code, turbo.Iterations(8), turbo.StopWhenAgreed(), turbo.SingleFrame())
	if err != nil {
		log.Fatal(err)
	}
	bits := make([]byte, code.MessageBits())
	if err := dec.Decode(bits, llrs); err != nil {
		log.Fatal(err)
	}
	fmt.Println("all errors corrected:", bytes.Equal(bits, message))
	// Output: all errors corrected: true
}
