package outer

import "github.com/softflow-fec/softflow/phy/reedsolomon"

// readSymbols fills symbols from the bits in one lane, m to a symbol and the highest first.
func readSymbols[S reedsolomon.Symbol](symbols []S, bits []uint32, lane, m int) {
	if m == 8 {
		readBytes(symbols, bits, lane&31)
		return
	}
	for i := range symbols {
		var symbol S
		for _, word := range bits[i*m:][:m] {
			symbol = symbol<<1 | S(word>>lane&1)
		}
		symbols[i] = symbol
	}
}

// readBytes moves two bits at a time, one in each half of 64 bits.
func readBytes[S reedsolomon.Symbol](symbols []S, bits []uint32, lane int) {
	for i := range symbols {
		words := (*[8]uint32)(bits[8*i:])
		pair := func(j int) uint64 { return (uint64(words[j]) | uint64(words[j+1])<<32) >> lane & (1<<32 | 1) }
		halves := ((pair(0)<<2+pair(2))<<2+pair(4))<<2 + pair(6)
		symbols[i] = S(byte(halves<<1 | halves>>32))
	}
}

// addSymbol adds a symbol to its bits, which are all of bits, in one lane.
func addSymbol[S reedsolomon.Symbol](bits []uint32, lane int, symbol S) {
	for j := range bits {
		bits[j] ^= uint32(symbol>>(len(bits)-1-j)&1) << lane
	}
}
