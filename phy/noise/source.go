// Package noise makes the random bits, Gaussian noise and fading gains of a
// simulation. A frame's numbers depend only on a key and the frame's index: not
// on the machine, the frame's lane in a batch, or how the calls are cut.
package noise

import (
	"math"
	"math/bits"
)

// Source is the random sequence of one frame or one endless stream. Each call
// continues where the last one ended. The zero value is that of key 0 and frame 0.
// It is not safe for concurrent use, and not for cryptography.
type Source struct {
	state    xoshiro
	spare    float32 // Gaussians come in pairs
	hasSpare bool
	word     uint32 // bits come a word at a time, the highest first
	bitsLeft int
}

const wordBits = 32

// NewSource returns the sequence of the frame with the given index. Different keys
// and different frames give independent sequences.
func NewSource(key uint64, frame int64) *Source {
	s := new(Source)
	s.Seed(key, frame)
	return s
}

// Seed restarts s as [NewSource] would make it.
func (s *Source) Seed(key uint64, frame int64) { *s = Source{state: seed(key, frame)} }

// ready seeds the zero value, whose state would give nothing but zeros.
func (s *Source) ready() {
	if s.state == (xoshiro{}) {
		s.Seed(0, 0)
	}
}

// Bits fills dst with 0 and 1, equally likely.
func (s *Source) Bits(dst []byte) {
	s.ready()
	for i := range dst {
		if s.bitsLeft == 0 {
			s.word, s.bitsLeft = s.state.next(), wordBits
		}
		s.bitsLeft--
		dst[i] = byte(s.word >> s.bitsLeft & 1)
	}
}

// Bernoulli fills dst with bits that are 1 with probability p, which is rounded
// to a multiple of 2^-31 from 0 to 1. NaN counts as 0.
func (s *Source) Bernoulli(dst []byte, p float64) {
	s.ready()
	limit := threshold(p)
	for i := range dst {
		dst[i] = byte(isBelow(s.state.next(), limit))
	}
}

// Uniform fills dst with multiples of 2^-24 in [0, 1).
func (s *Source) Uniform(dst []float32) {
	s.ready()
	for i := range dst {
		dst[i] = uniform(s.state.next())
	}
}

// AddGaussian sets dst to src plus Gaussian noise of standard deviation sigma.
// src must be as long as dst, and may be dst itself.
func (s *Source) AddGaussian(dst, src []float32, sigma float32) {
	s.ready()
	for i := range dst {
		z := s.spare
		if !s.hasSpare {
			z, s.spare = boxMuller(s.state.next(), s.state.next())
		}
		s.hasSpare = !s.hasSpare
		dst[i] = src[i] + float32(z*sigma)
	}
}

// Rayleigh fills gains with Rayleigh amplitudes whose mean square is 1.
func (s *Source) Rayleigh(gains []float32) {
	s.ready()
	for i := range gains {
		gains[i] = rayleigh(s.state.next(), s.state.next())
	}
}

// xoshiro is the state of xoshiro128++ (Blackman and Vigna).
type xoshiro [4]uint32

func (s *xoshiro) next() uint32 {
	word := bits.RotateLeft32(s[0]+s[3], 7) + s[0]
	s2, s3 := s[2]^s[0], s[3]^s[1]
	s[0], s[1], s[2], s[3] = s[0]^s3, s[1]^s2, s2^s[1]<<9, bits.RotateLeft32(s3, 11)
	return word
}

// seed is a Feistel network over the key and the frame, so no two pairs share a
// state. One pair in 2^128 gives the all-zero state, which xoshiro cannot leave.
func seed(key uint64, frame int64) xoshiro {
	a, b := key, uint64(frame)
	for range 2 {
		b ^= splitmix(a)
		a ^= splitmix(b)
	}
	return xoshiro{uint32(a), uint32(a >> 32), uint32(b), uint32(b >> 32)}
}

// splitmix is the output of splitmix64 from the state x.
func splitmix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// threshold counts the 31-bit numbers that make up probability p.
func threshold(p float64) uint32 {
	if !(p > 0) {
		return 0
	}
	return uint32(math.Round(min(p, 1) * (1 << 31)))
}

func isBelow(word, threshold uint32) uint32 { return (word>>1 - threshold) >> 31 }

func uniform(word uint32) float32 { return float32(word>>8) * 0x1p-24 }
