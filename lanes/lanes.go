// Package lanes holds the memory layout of a batch, and the vector operations on it:
// [Ops] moves data into it, out of it and between its number formats, and
// [Arithmetic] computes with it. Every instruction set gives the same bits.
//
// A batch is [N] frames side by side, one to a vector lane. Position i of the
// frame in lane l is element i*N+l of a slice of numbers, or bit l of word i of
// a slice of uint32. The N values at one position are a row.
//
// LLRs are float32, or int16 with a [Step] for each lane, which is called fixed point.
//
// An operation's destination comes first, and its source sets the amount of work. The
// other slices may be longer than that needs. One that is too short, or a batch with a
// partial row, causes a panic that names it. No operation reaches beyond a slice's
// length, and none allocates.
package lanes

import (
	"fmt"
	"unsafe"
)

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
	if n < 0 {
		panic(fmt.Sprintf("lanes: cannot make a slice of %d elements", n))
	}
	size := int(unsafe.Sizeof(T(0)))
	s := make([]T, n+line/size)
	adviseHuge(unsafe.Pointer(&s[0]), n*size)
	skip := int(-uintptr(unsafe.Pointer(&s[0]))%line) / size
	return s[skip : skip+n : skip+n]
}

// Rows views the whole rows of a batch as arrays, which share its memory.
func Rows[T Number](batch []T) [][N]T {
	if len(batch) < N {
		return nil
	}
	return unsafe.Slice((*[N]T)(batch), len(batch)/N)
}
