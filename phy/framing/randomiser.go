package framing

import "fmt"

// Randomiser is a sequence that a sender adds to each frame, afresh after every marker.
type Randomiser int

// The choices of CCSDS 131.0-B.
const (
	// NoRandomiser adds zeros.
	NoRandomiser Randomiser = iota
	// ShortRandomiser is x^8 + x^7 + x^5 + x^3 + 1. It starts FF 48 0E C0, and repeats after 255 bits.
	ShortRandomiser
	// LongRandomiser is x^17 + x^14 + 1. It starts 1C 71 B9 1B, and repeats after 131,071 bits.
	LongRandomiser
)

// String returns off, on or long, as the flows' variable randomised spells them.
func (r Randomiser) String() string {
	if r < NoRandomiser || r > LongRandomiser {
		return fmt.Sprintf("Randomiser(%d)", int(r))
	}
	return [...]string{"off", "on", "long"}[r]
}

// Apply adds the sequence to a frame with a bit in each byte. It is its own inverse.
func (r Randomiser) Apply(frame []byte) {
	// next holds the coming bits, the first lowest.
	switch r {
	case NoRandomiser:
	case ShortRandomiser:
		next := byte(0xff)
		for i := range frame {
			frame[i] ^= next & 1
			next = next>>1 | (next^next>>3^next>>5^next>>7)<<7
		}
	case LongRandomiser:
		next := uint32(0b11000111000111000)
		for i := range frame {
			frame[i] ^= byte(next & 1)
			next = next>>1 | (next^next>>14)&1<<16
		}
	}
}

// Sequence returns the first n bits, one in each byte.
func (r Randomiser) Sequence(n int) []byte {
	bits := make([]byte, n)
	r.Apply(bits)
	return bits
}

// Randomise applies [ShortRandomiser].
func Randomise(frame []byte) { ShortRandomiser.Apply(frame) }
