// Package reedsolomon encodes and decodes Reed-Solomon codes over fields of up to 2^16
// elements. It corrects errors and erasures, can choose the erasures from reliabilities,
// and has the shortening, the interleaving and the dual basis of CCSDS 131.0-B.
package reedsolomon

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

const (
	// MaxDepth is the most words that can be interleaved.
	MaxDepth = 8

	minBits, maxBits = 2, 16
	ccsdsPolynomial  = 0x187
	maxChase         = 16
	defaultRisk      = 1e-10
)

// Config describes a code. Only N and K are needed.
//
// A block is Depth words, interleaved: its symbol i belongs to word i mod Depth. A word
// starts with its coefficient of the highest degree, so a block is the K·Depth symbols
// of the message and then the check symbols.
type Config struct {
	// N and K are the symbols of a word and of its message. If N is below 2^m - 1, the
	// code is shortened by leading zeros, which are not sent.
	N, K int
	// Polynomial is the field's primitive polynomial, with its highest term, such as 0x11d.
	// 0 stands for the least one of the smallest field that has room for N.
	Polynomial int
	// The generator's roots are α^(Step·j), for N - K values of j from FirstRoot on. A Step
	// of 0 stands for 1.
	FirstRoot, Step int
	// Dual says that all symbols are in Berlekamp's dual basis, which is defined for the
	// field of CCSDS, 0x187. Otherwise they are in the conventional basis of the powers of α.
	Dual bool
	// Depth is the number of words in a block; 0 stands for 1.
	Depth int
	// Risk limits each trial that [Codec.DecodeWord] makes with erasures of its own choice. It
	// is the highest probability with which a random word may pass one; 0 stands for 1e-10.
	Risk float64
	// Chase is the number of symbols, up to 16, whose second choices [Codec.Chase] tries. It
	// takes fewer if a random word would pass its 2^Chase trials together more often than Risk.
	Chase int
}

var presets = map[string]Config{
	"ccsds":     {N: 255, K: 223, Polynomial: ccsdsPolynomial, FirstRoot: 112, Step: 11, Dual: true},
	"ccsds-239": {N: 255, K: 239, Polynomial: ccsdsPolynomial, FirstRoot: 120, Step: 11, Dual: true},
	"dvb":       {N: 204, K: 188, Polynomial: 0x11d},
}

// Presets returns the names that [Preset] knows, in order.
func Presets() []string { return slices.Sorted(maps.Keys(presets)) }

// Preset returns the code of a standard, named in any letter case: ccsds is (255,223) and
// ccsds-239 is (255,239), both in the dual basis, and dvb is (204,188).
func Preset(name string) (Config, error) {
	config, ok := presets[strings.ToLower(name)]
	if !ok {
		return Config{}, words.Unknown("Reed-Solomon code", name, Presets())
	}
	return config, nil
}

// WithLength returns the code that has the same field and the same roots, and words of n symbols.
func (c Config) WithLength(n int) Config {
	c.Polynomial = c.polynomial()
	c.N, c.K = n, n-(c.N-c.K)
	return c
}

// SymbolBits returns m, the number of bits in a symbol.
func (c Config) SymbolBits() int {
	if c.Polynomial == 0 {
		return min(max(bits.Len(uint(c.N)), minBits), maxBits)
	}
	return bits.Len(uint(c.Polynomial)) - 1
}

// leastPrimitive holds the least primitive polynomial of each degree.
var leastPrimitive = [maxBits + 1]int{2: 0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003, 0x1002d}

func (c Config) polynomial() int {
	if c.Polynomial == 0 {
		return leastPrimitive[c.SymbolBits()]
	}
	return c.Polynomial
}

func (c Config) withDefaults() Config {
	c.Polynomial, c.Step, c.Depth, c.Risk = c.polynomial(), cmp.Or(c.Step, 1), cmp.Or(c.Depth, 1), cmp.Or(c.Risk, defaultRisk)
	return c
}

// Check reports why the configuration is no code, or returns nil.
func (c Config) Check() error {
	c = c.withDefaults()
	m := c.SymbolBits()
	if m < minBits || m > maxBits {
		return fmt.Errorf("the field's polynomial is %#x; its degree must be from %d to %d, with the highest term written, as in 0x11d", c.Polynomial, minBits, maxBits)
	}
	switch order := 1<<m - 1; {
	case !isPrimitive(c.Polynomial):
		return fmt.Errorf("the polynomial %#x is not primitive; one of its degree that is would be %#x", c.Polynomial, leastPrimitive[m])
	case c.N > order:
		return fmt.Errorf("a word has %d symbols; with symbols of %d bits it can have at most %d", c.N, m, order)
	case c.K < 1 || c.K >= c.N:
		return fmt.Errorf("a word of %d symbols has %d of the message; it needs at least one of those and one check symbol", c.N, c.K)
	case c.FirstRoot < 0 || c.FirstRoot > order:
		return fmt.Errorf("the first root is %d; it must be from 0 to %d", c.FirstRoot, order)
	case c.Step < 1 || c.Step >= order || gcd(c.Step, order) > 1:
		return fmt.Errorf("the step is %d; it must be positive, below %d, and have no factor in common with that", c.Step, order)
	case c.Dual && c.Polynomial != ccsdsPolynomial:
		return fmt.Errorf("the dual basis is defined for the field %#x of CCSDS, not for %#x; use the conventional basis", ccsdsPolynomial, c.Polynomial)
	case c.Depth < 1 || c.Depth > MaxDepth:
		return fmt.Errorf("the depth is %d; it must be from 1 to %d", c.Depth, MaxDepth)
	case !(c.Risk > 0 && c.Risk <= 1):
		return fmt.Errorf("the risk is %g; it must be a probability", c.Risk)
	case c.Chase < 0 || c.Chase > maxChase:
		return fmt.Errorf("the search is over %d symbols; it can be over 0 to %d", c.Chase, maxChase)
	}
	return nil
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
