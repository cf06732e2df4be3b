package scalar_test

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
)

func ExampleRead() {
	in, numbers := bufio.NewReader(strings.NewReader("\x02\x01\xfd\xff\x07")), make([]float32, 8)
	n, err := scalar.Read(numbers, in, scalar.S16)
	fmt.Println(numbers[:n], err)
	fmt.Println(scalar.Read(numbers, in, scalar.S16))
	// Output:
	// [258 -3] <nil>
	// 0 unexpected EOF
}
