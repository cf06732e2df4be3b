package testkit

import (
	"os"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/blocks/ends/npy"
)

// Array loads a .npy file, row after row, with its shape.
func Array(tb testing.TB, path string) (values []float64, shape []int) {
	tb.Helper()
	f, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	values, shape, err = npy.Read(f)
	if err != nil {
		tb.Fatalf("%s: %v", path, err)
	}
	return values, shape
}

// Frames loads the rows of a .npy file of public test data, as [Vector] finds it.
func Frames[T byte | float32 | float64](tb testing.TB, name string) [][]T {
	tb.Helper()
	values, shape := Array(tb, Vector(tb, name))
	flat := make([]T, len(values))
	for i, v := range values {
		flat[i] = T(v)
	}
	return slices.Collect(slices.Chunk(flat, shape[len(shape)-1]))
}
