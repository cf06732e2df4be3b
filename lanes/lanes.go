// Package lanes holds the memory layout of a batch, and the operations that
// move data into it, out of it and between its number formats.
//
// A batch is [N] frames side by side, one to a vector lane. Position i of the
// frame in lane l is element i*N+l of a slice of numbers, or bit l of word i of
// a slice of uint32. The N values at one position are a row.
package lanes

import "unsafe"

// N is the number of lanes. It is the same for every instruction set, so that
// no result depends on the machine.
const N = 32

// Number is the type of a row's elements, or the word that holds a row of bits.
type Number interface {
	~int16 | ~uint32 | ~float32
}

// Make returns a zeroed slice that starts on a cache line. Kernels accept any
// alignment, but a vector that straddles two lines costs two accesses.
func Make[T Number](n int) []T {
	const line = 64
	size := int(unsafe.Sizeof(T(0)))
	s := make([]T, n+line/size)
	adviseHuge(unsafe.Pointer(&s[0]), n*size)
	skip := int(-uintptr(unsafe.Pointer(&s[0]))%line) / size
	return s[skip : skip+n : skip+n]
}

// Rows views a batch as its rows.
func Rows[T Number](batch []T) [][N]T {
	if len(batch) < N {
		return nil
	}
	return unsafe.Slice((*[N]T)(batch), len(batch)/N)
}
