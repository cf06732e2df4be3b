package npy

import (
	"bytes"
	"fmt"
	"io"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
)

// maxFortran bounds an array in Fortran order, which is held whole to reorder it.
const maxFortran = 1 << 30

// RowMajor returns the data that follows the header in r, with the last index
// varying fastest. Whatever follows the array in r follows it in the result.
func (h Header) RowMajor(r io.Reader) (io.Reader, error) {
	element := int64(h.parts() * h.Type.Size)
	size := h.Numbers() * int64(h.Type.Size)
	var shape []int64 // the dimensions that affect the order
	for _, d := range h.Shape {
		if d > 1 {
			shape = append(shape, d)
		}
	}
	if !h.Fortran || len(shape) < 2 {
		return r, nil
	}
	if size > maxFortran {
		return nil, fmt.Errorf("the npy array is in Fortran order and has %d bytes; the limit for that order is %d, so save numpy.ascontiguousarray of it", size, maxFortran)
	}
	columns, err := readWhole(r, size)
	if err != nil {
		return nil, err
	}
	rows := make([]byte, size)
	for i := range size / element {
		to, rest := int64(0), i
		for _, d := range shape {
			to, rest = to*d+rest%d, rest/d
		}
		copy(rows[to*element:][:element], columns[i*element:])
	}
	return io.MultiReader(bytes.NewReader(rows), r), nil
}

// readWhole takes memory only as the data arrives, whatever size claims.
func readWhole(r io.Reader, size int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, size))
	if err == nil && int64(len(data)) < size {
		err = fmt.Errorf("the npy array is cut short: it has %d of its %d bytes", len(data), size)
	}
	return data, err
}

// Read reads a whole array, with the last index varying fastest. A complex
// element gives two values, the real part first.
func Read(r io.Reader) (values []float64, shape []int, err error) {
	h, err := ReadHeader(r)
	if err != nil {
		return nil, nil, err
	}
	if r, err = h.RowMajor(r); err != nil {
		return nil, nil, err
	}
	data, err := readWhole(r, h.Numbers()*int64(h.Type.Size))
	if err != nil {
		return nil, nil, err
	}
	values = make([]float64, h.Numbers())
	scalar.Decode(values, data, h.Type)
	for _, d := range h.Shape {
		shape = append(shape, int(d))
	}
	return values, shape, nil
}
