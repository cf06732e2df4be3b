package refuse

import (
	"fmt"
	"unsafe"
)

// Overlap reports whether two slices share an element.
func Overlap[T any](a, b []T) bool {
	address := func(v *T) uintptr { return uintptr(unsafe.Pointer(v)) }
	return len(a) > 0 && len(b) > 0 && address(&a[0]) <= address(&b[len(b)-1]) && address(&b[0]) <= address(&a[len(a)-1])
}

// LLRNames are the fields of a trellis.LLRs in their order: two inputs, then the outputs.
var LLRNames = [...]string{"Channel", "Prior", "Posterior", "Extrinsic", "CodeExtrinsic"}

// OverlappingOutput reports an output that overlaps another of the slices, which
// are in the order of [LLRNames], or returns nil.
func OverlappingOutput[T any](llrs *[len(LLRNames)][]T) error {
	const inputs = 2
	for i := inputs; i < len(llrs); i++ {
		for j := range i {
			if Overlap(llrs[i], llrs[j]) {
				return fmt.Errorf("%s overlaps %s; give each output a slice of its own", LLRNames[i], LLRNames[j])
			}
		}
	}
	return nil
}
