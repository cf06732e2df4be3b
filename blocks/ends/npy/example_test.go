package npy_test

import (
	"bytes"
	"fmt"

	"github.com/softflow-fec/softflow/blocks/ends/npy"
	"github.com/softflow-fec/softflow/blocks/ends/scalar"
)

func Example() {
	header := npy.Header{Type: scalar.F32, Shape: []int64{2, 2}}
	file := scalar.AppendFloat32(header.Bytes(), []float32{1.5, -2, 3, 4})
	fmt.Println(npy.Read(bytes.NewReader(file)))
	// Output: [1.5 -2 3 4] [2 2] <nil>
}
