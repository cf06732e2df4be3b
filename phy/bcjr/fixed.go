package bcjr

import (
	"cmp"
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/phy/internal/maxstar"
)

// Words holds word lengths in bits, from 2 to 16. The ranges are those of
// Table 2 of Huettinger, Breiling and Huber, and so is a length given as 0.
// More bits make finer steps within the same range.
type Words struct {
	Input  int // received values, within ±2: 6 bits
	Gamma  int // branch metrics, which span 32: 8 bits
	Alpha  int // forward metrics, which span 32: 8 bits
	Beta   int // backward metrics, which span 256: 8 bits
	Output int // priors and outputs, within ±32: 8 bits
}

// A word has levels from step-span/2 to span/2. Steps are powers of two, so a
// float64 holds the levels and their sums exactly, as an integer would.
type word struct{ step, span float64 }

func (w word) round(x float64) float64 { return float64(math.Floor(x/w.step+0.5) * w.step) }

// signed returns the level nearest to x.
func (w word) signed(x float64) float64 {
	if w.step == 0 {
		return x
	}
	return min(max(w.round(x), w.step-float64(w.span/2)), w.span/2)
}

// below returns the level nearest to x ≤ 0, a metric's distance from the best
// one, counted from the top level. An overflow thus costs only unlikely paths.
func (w word) below(x float64) float64 {
	if w.step == 0 {
		return x
	}
	return max(w.round(x), w.step-w.span)
}

func newFixedPoint(lengths Words, reliability float64) (arithmetic, error) {
	a := arithmetic{reliability: reliability}
	for _, v := range []struct {
		name string
		word *word
		bits int
		span float64
	}{
		{"input", &a.input, cmp.Or(lengths.Input, 6), 4},
		{"gamma", &a.gamma, cmp.Or(lengths.Gamma, 8), 32},
		{"alpha", &a.alpha, cmp.Or(lengths.Alpha, 8), 32},
		{"beta", &a.beta, cmp.Or(lengths.Beta, 8), 256},
		{"output", &a.output, cmp.Or(lengths.Output, 8), 64},
	} {
		if v.bits < 2 || v.bits > 16 {
			return a, fmt.Errorf("the %s word has from 2 to 16 bits, not %d", v.name, v.bits)
		}
		*v.word = word{step: math.Ldexp(v.span, -v.bits), span: v.span}
	}
	a.sum = fixedSum(word{step: min(a.gamma.step, a.alpha.step, a.beta.step)})
	return a, nil
}

// fixedSum returns max* on the accumulator's levels. Its table has an entry for
// each difference at which the correction does not round to 0.
func fixedSum(accumulator word) func(a, b float64) float64 {
	var table []float64
	for gap := 0.0; accumulator.round(maxstar.Correction(gap)) > 0; gap += accumulator.step {
		table = append(table, accumulator.round(maxstar.Correction(gap)))
	}
	perUnit, beyond := 1/accumulator.step, math.Float64bits(float64(len(table)))
	table = append(table, 0)
	return func(a, b float64) float64 {
		// Comparing the bits needs no branch. It also sends NaN, the difference of two impossible
		// terms, to the last entry.
		i := math.Float64frombits(min(math.Float64bits(math.Abs(a-b)*perUnit), beyond))
		return max(a, b) + table[int(i)]
	}
}
