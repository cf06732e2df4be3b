package words_test

import (
	"fmt"

	"github.com/softflow-fec/softflow/graph/words"
)

func Example() {
	fmt.Println(words.Float("−1/4"))
	fmt.Println(words.Duration("1.5"))
	fmt.Println(words.Unknown("window", "hamming2", []string{"hann", "hamming"}))
	fmt.Println(words.Plural(3, "frame"), "in", words.Size(1536))
	// Output:
	// -0.25 <nil>
	// 1.5s <nil>
	// unknown window "hamming2"; did you mean "hamming"?
	// 3 frames in 1.5 KiB
}
