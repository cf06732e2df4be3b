package bridge

import "unsafe"

// oneBit is set in the float32 1, and in neither zero.
const oneBit = 29

// ToBits converts floats that are 0 or 1, more quickly than a conversion does.
func ToBits[T byte | uint32](dst []T, src []float32) {
	dst = dst[:len(src)]
	for i, word := range unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(src))), len(src)) {
		dst[i] = T(word >> oneBit & 1)
	}
}

var bitValues = [2]float32{0, 1}

// fromBits converts the lowest bit of each element.
func fromBits[T byte | uint32](dst []float32, src []T) {
	dst = dst[:len(src)]
	for i, b := range src {
		dst[i] = bitValues[b&1]
	}
}
