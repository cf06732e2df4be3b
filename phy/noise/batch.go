package noise

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

// chunk is the number of rows drawn at a time, few enough to stay in the first
// level of cache, and a multiple of what the kernels take in one pass.
const chunk = 48

// Batch is 32 Sources side by side, run on vector kernels. Value i of lane l is
// element 32i+l of a slice of numbers, or bit l of word i. Each method gives in
// each lane what the [Source] method of that name gives; a slice that ends within
// a row of 32 uses up the whole row. The zero value is that of key 0 and the
// frames from 0. A Batch is not safe for concurrent use.
type Batch struct {
	kernels  *kernels
	state    [4][lanes.N]uint32
	words    []uint32
	pair     [2 * lanes.N]float32
	hasSpare bool // the second row of pair is yet to be used
	bits     [wordBits]uint32
	bitsLeft []uint32         // the end of bits
	last     [lanes.N]float32 // the row within which a slice ends
}

// NewBatch returns the sequences of the 32 frames from first on.
func NewBatch(key uint64, first int64) *Batch {
	b := new(Batch)
	b.Seed(key, first)
	return b
}

// Seed restarts b as [NewBatch] would make it.
func (b *Batch) Seed(key uint64, first int64) {
	b.SeedLanes(key, func(lane int) int64 { return first + int64(lane) })
}

// SeedLanes is [Batch.Seed] for frames that do not follow each other: it asks
// for the index of the frame in each lane.
func (b *Batch) SeedLanes(key uint64, frame func(lane int) int64) {
	if b.kernels == nil {
		b.kernels, b.words = &kernelsFor[isa.Best()], lanes.Make[uint32](chunk*lanes.N)
	}
	b.hasSpare, b.bitsLeft = false, nil
	for l := range lanes.N {
		for i, word := range seed(key, frame(l)) {
			b.state[i][l] = word
		}
	}
}

func (b *Batch) ready() {
	if b.kernels == nil {
		b.Seed(0, 0)
	}
}

// draw returns the next n words, or as many of them as make a chunk.
func (b *Batch) draw(n int) []uint32 {
	words := b.words[:min(n, len(b.words))]
	b.kernels.draw(words, &b.state)
	return words
}

// Bits fills dst with equally likely bits.
func (b *Batch) Bits(dst []uint32) {
	b.ready()
	for len(dst) > 0 {
		if len(b.bitsLeft) == 0 {
			b.kernels.slice(&b.bits, b.draw(lanes.N))
			b.bitsLeft = b.bits[:]
		}
		n := copy(dst, b.bitsLeft)
		dst, b.bitsLeft = dst[n:], b.bitsLeft[n:]
	}
}

// Bernoulli fills dst with bits that are 1 with probability p.
func (b *Batch) Bernoulli(dst []uint32, p float64) {
	b.ready()
	for limit := threshold(p); len(dst) > 0; {
		words := b.draw(len(dst) * lanes.N)
		n := len(words) / lanes.N
		b.kernels.below(dst[:n], words, limit)
		dst = dst[n:]
	}
}

// Uniform fills dst with numbers in [0, 1).
func (b *Batch) Uniform(dst []float32) {
	b.ready()
	dst, rest := wholeRows(dst)
	for len(dst) > 0 {
		words := b.draw(len(dst))
		for i, word := range words {
			dst[i] = uniform(word)
		}
		dst = dst[len(words):]
	}
	if len(rest) > 0 {
		b.Uniform(b.last[:])
		copy(rest, b.last[:])
	}
}

// AddGaussian sets dst to src plus Gaussian noise of standard deviation sigma.
// src must be as long as dst, and may be dst itself.
func (b *Batch) AddGaussian(dst, src []float32, sigma float32) {
	b.ready()
	const row, pair = lanes.N, 2 * lanes.N
	src = src[:len(dst):len(src)] // not beyond its length
	dst, rest := wholeRows(dst)
	for len(dst) > 0 {
		n := row
		switch {
		case b.hasSpare:
			addRow(dst, src, b.pair[row:], sigma)
			b.hasSpare = false
		case len(dst) < pair:
			clear(b.pair[:])
			b.kernels.gaussians(b.pair[:], b.pair[:], b.draw(pair), 1)
			addRow(dst, src, b.pair[:row], sigma)
			b.hasSpare = true
		default:
			words := b.draw(len(dst) / pair * pair)
			n = len(words)
			b.kernels.gaussians(dst[:n], src[:n], words, sigma)
		}
		dst, src = dst[n:], src[n:]
	}
	if len(rest) > 0 {
		copy(b.last[:], src)
		b.AddGaussian(b.last[:], b.last[:], sigma)
		copy(rest, b.last[:])
	}
}

func addRow(dst, src, noise []float32, sigma float32) {
	for l, z := range noise {
		dst[l] = mulAdd(z, sigma, src[l])
	}
}

// Rayleigh fills gains with Rayleigh amplitudes whose mean square is 1.
func (b *Batch) Rayleigh(gains []float32) {
	b.ready()
	gains, rest := wholeRows(gains)
	for len(gains) > 0 {
		words := b.draw(2 * len(gains))
		n := len(words) / 2
		b.kernels.fade(gains[:n], words)
		gains = gains[n:]
	}
	if len(rest) > 0 {
		b.Rayleigh(b.last[:])
		copy(rest, b.last[:])
	}
}

func wholeRows(batch []float32) (whole, rest []float32) {
	n := len(batch) / lanes.N * lanes.N
	return batch[:n], batch[n:]
}
