package reedsolomon

import (
	"bytes"
	"crypto/subtle"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
)

//go:generate go run -C ../../tools ./gen/reedsolomon -out ../phy/reedsolomon/kernels -pkg reedsolomon

// stripWidth is the number of a matrix's columns that a kernel works on.
const stripWidth = 32

// A row holds the low nibbles of a strip's elements, and then their high nibbles.
type row = [2 * stripWidth]byte

// A matrix is cut into strips of columns.
type matrix [][]row

// matrices turn the linear steps of a code over bytes into products of a vector and a matrix.
// An element times a nibble is a look-up in 16 bytes, of which a byte shuffle makes many at once.
type matrices struct {
	kernels kernels
	// products[x] holds x times each low nibble twice, and then x times each high nibble twice,
	// so that each 16 bytes of a row meet their own table.
	products *[256]row
	// checks takes a message to its check symbols, syndromes a word to its syndromes, and
	// powers a polynomial to its values at 1/X for each position.
	checks, syndromes, powers matrix

	sum     row
	product [256]byte
}

type kernels struct {
	accumulate func(sum *row, vector []element, strip []row, products *[256]row)
}

var kernelsFor = isa.Each(kernels{accumulate})

// accumulate sets sum to the product of a vector and a strip, with the terms of the low
// and of the high nibbles still apart.
func accumulate(sum *row, vector []element, strip []row, products *[256]row) {
	*sum = row{}
	for i, x := range vector {
		for j, nibble := range &strip[i] {
			sum[j] ^= products[x][j&^15+int(nibble)]
		}
	}
}

// newMatrices returns nil where shift registers and logarithms are faster.
func newMatrices(w *wordCodec) *matrices {
	level := isa.Best()
	if w.order > 255 || level == isa.Portable {
		return nil
	}
	checks := len(w.syndromes)
	m := &matrices{
		kernels: kernelsFor[level], products: new([256]row),
		checks: newMatrix(w.n-checks, checks), syndromes: newMatrix(w.n, checks), powers: newMatrix(checks+1, w.n),
	}
	for x := range element(w.order + 1) {
		for j := range m.products[x] {
			if y := j % 16 << (j / stripWidth * 4); y <= w.order {
				m.products[x][j] = byte(w.mul(x, element(y)))
			}
		}
	}
	remainder := slices.Clone(w.generator[1:]) // of the message's last symbol
	for i := w.n - checks - 1; i >= 0; i-- {
		for j, x := range remainder {
			m.checks.set(i, j, x)
		}
		w.shiftIn(remainder, 0)
	}
	for i := range w.n {
		for j := range checks {
			m.syndromes.set(i, j, w.power(w.n-1-i, w.firstRoot+j))
		}
		for j := range checks + 1 {
			m.powers.set(j, i, w.power(w.inverseLocator(i), j))
		}
	}
	return m
}

func newMatrix(rows, columns int) (m matrix) {
	for range (columns + stripWidth - 1) / stripWidth {
		m = append(m, make([]row, rows))
	}
	return m
}

func (m matrix) set(i, j int, x element) {
	r := &m[j/stripWidth][i]
	r[j%stripWidth], r[stripWidth+j%stripWidth] = byte(x&15), byte(x>>4)
}

// times returns the product of a vector and a matrix's first rows, valid until the next call.
func (m *matrices) times(vector []element, by matrix) []byte {
	for s, strip := range by {
		m.kernels.accumulate(&m.sum, vector, strip[:len(vector)], m.products)
		subtle.XORBytes(m.product[s*stripWidth:], m.sum[:stripWidth], m.sum[stripWidth:])
	}
	return m.product[:]
}

func (m *matrices) multiply(dst, vector []element, by matrix) {
	for i, x := range m.times(vector, by)[:len(dst)] {
		dst[i] = element(x)
	}
}

// appendZeros appends those of the n positions at which a polynomial is 0.
func (m *matrices) appendZeros(positions []int, polynomial []element, n int) []int {
	values := m.times(polynomial, m.powers)[:n]
	for at := 0; ; at++ {
		skipped := bytes.IndexByte(values[at:], 0)
		if skipped < 0 {
			return positions
		}
		at += skipped
		positions = append(positions, at)
	}
}
