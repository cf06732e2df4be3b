// Package unpacked works on bits that lie one in each byte.
package unpacked

// Word returns up to 64 bits as a number, the first bit highest.
func Word(bits []byte) (word uint64) {
	for _, bit := range bits {
		word = word<<1 | uint64(bit)
	}
	return word
}

// AppendPacked appends the whole bytes of some bits, the first bit highest.
func AppendPacked(packed, bits []byte) []byte {
	for ; len(bits) >= 8; bits = bits[8:] {
		packed = append(packed, byte(Word(bits[:8])))
	}
	return packed
}

// SwapPairs exchanges bits 0 and 1, 2 and 3, and so on.
func SwapPairs(bits []byte) {
	for i := 1; i < len(bits); i += 2 {
		bits[i-1], bits[i] = bits[i], bits[i-1]
	}
}
