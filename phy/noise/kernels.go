package noise

import (
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

//go:generate go run -C ../../tools ./gen/noise -out ../phy/noise/noise -pkg noise

// kernels take whole rows; the first slice sets how many.
type kernels struct {
	draw      func(words []uint32, state *[4][lanes.N]uint32)
	slice     func(bits *[wordBits]uint32, words []uint32) // one row
	below     func(bits, words []uint32, threshold uint32)
	gaussians func(dst, src []float32, words []uint32, sigma float32) // pairs of rows
	fade      func(gains []float32, words []uint32)                   // two rows of words to one of gains
}

var kernelsFor = isa.Each(kernels{draw, slice, below, gaussians, fade})

func draw(words []uint32, state *[4][lanes.N]uint32) {
	for l := range lanes.N {
		s := xoshiro{state[0][l], state[1][l], state[2][l], state[3][l]}
		for i := l; i < len(words); i += lanes.N {
			words[i] = s.next()
		}
		state[0][l], state[1][l], state[2][l], state[3][l] = s[0], s[1], s[2], s[3]
	}
}

// slice transposes a square of bits, by swapping the corners of ever smaller squares.
func slice(bits *[wordBits]uint32, words []uint32) {
	copy(bits[:], words)
	for side, low := wordBits/2, uint32(0xffff); side > 0; side, low = side/2, low^low<<(side/2) {
		for i := 0; i < wordBits; i = (i + side + 1) &^ side {
			swap := (bits[i]>>side ^ bits[i+side]) & low
			bits[i], bits[i+side] = bits[i]^swap<<side, bits[i+side]^swap
		}
	}
	slices.Reverse(bits[:])
}

func below(bits, words []uint32, threshold uint32) {
	rows := lanes.Rows(words)
	for i := range bits {
		var row uint32
		for l, word := range &rows[i] {
			row |= isBelow(word, threshold) << l
		}
		bits[i] = row
	}
}

func gaussians(dst, src []float32, words []uint32, sigma float32) {
	for pair := 0; pair < len(dst); pair += 2 * lanes.N {
		for i := pair; i < pair+lanes.N; i++ {
			j := i + lanes.N
			x, y := boxMuller(words[i], words[j])
			dst[i], dst[j] = mulAdd(x, sigma, src[i]), mulAdd(y, sigma, src[j])
		}
	}
}

func fade(gains []float32, words []uint32) {
	rows := lanes.Rows(words)
	for i := range gains {
		row, l := i/lanes.N, i%lanes.N
		gains[i] = rayleigh(rows[2*row][l], rows[2*row+1][l])
	}
}
