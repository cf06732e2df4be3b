package framing

import "slices"

// EncodeNRZM replaces bits by the levels of NRZ-M, in which a 1 changes the level and a 0
// keeps it. It takes the level before the first bit and returns the last, for the next
// piece of the stream. An element is one bit in a byte, or a bit of each of 32 lanes.
func EncodeNRZM[T byte | uint32](bits []T, level T) T {
	for i, bit := range bits {
		level ^= bit
		bits[i] = level
	}
	return level
}

// DecodeNRZM undoes [EncodeNRZM], with the same arguments and result. Inverted levels give
// the same bits after the first, and one wrong level gives two wrong bits.
func DecodeNRZM[T byte | uint32](levels []T, level T) T {
	for i, next := range levels {
		levels[i], level = next^level, next
	}
	return level
}

// MasksAfterNRZM returns the [Config.Masks] of a stream after [DecodeNRZM], given those of its
// levels. They include each one's inverse, since NRZ-S decodes to inverted bits.
func MasksAfterNRZM(masks [][]byte) (decoded [][]byte) {
	for _, polarity := range []byte{0, 1} {
		for _, mask := range masks {
			changes := make([]byte, len(mask))
			for i := range mask {
				changes[i] = mask[i] ^ mask[(i+1)%len(mask)] ^ polarity
			}
			if !slices.ContainsFunc(decoded, func(known []byte) bool { return slices.Equal(known, changes) }) {
				decoded = append(decoded, changes)
			}
		}
	}
	return decoded
}
