package trellis_test

import (
	"fmt"

	"github.com/softflow-fec/softflow/phy/trellis"
)

func ExampleAsBinary() {
	fmt.Println(trellis.AsBinary("111,101"))
	// Output: 0b111,0b101 true
}
