package bcjr

import (
	"cmp"
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/phy/internal/maxstar"
	"github.com/softflow-fec/softflow/phy/internal/siso"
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
type word siso.Word

// levels holds the word for each kind of variable. The zero word keeps a float64.
type levels struct{ input, gamma, alpha, beta, output word }

func (w word) round(x float64) float64 { return float64(math.Floor(x/w.Step+0.5) * w.Step) }

// signed returns the level nearest to x.
func (w word) signed(x float64) float64 {
	if w.Step == 0 {
		return x
	}
	return min(max(w.round(x), w.Step-float64(w.Span/2)), w.Span/2)
}

// below returns the level nearest to x ≤ 0, a metric's distance from the best
// one, counted from the top level. An overflow thus costs only unlikely paths.
func (w word) below(x float64) float64 {
	if w.Step == 0 {
		return x
	}
	return max(w.round(x), w.Step-w.Span)
}

func (w Words) resolve() (l levels, err error) {
	for _, v := range []struct {
		name string
		word *word
		bits int
		span float64
	}{
		{"input", &l.input, cmp.Or(w.Input, 6), 4},
		{"gamma", &l.gamma, cmp.Or(w.Gamma, 8), 32},
		{"alpha", &l.alpha, cmp.Or(w.Alpha, 8), 32},
		{"beta", &l.beta, cmp.Or(w.Beta, 8), 256},
		{"output", &l.output, cmp.Or(w.Output, 8), 64},
	} {
		if v.bits < 2 || v.bits > 16 {
			return l, fmt.Errorf("the %s word has from 2 to 16 bits, not %d", v.name, v.bits)
		}
		*v.word = word{Step: math.Ldexp(v.span, -v.bits), Span: v.span}
	}
	return l, nil
}

func newFixedPoint(lengths Words, reliability float64) (arithmetic, error) {
	l, err := lengths.resolve()
	if err != nil {
		return arithmetic{}, err
	}
	step := min(l.gamma.Step, l.alpha.Step, l.beta.Step)
	return arithmetic{sum: fixedSum(word{Step: step}), stair: step, levels: l, reliability: reliability}, nil
}

// fixedSum returns max* on the accumulator's levels. Its table has an entry for
// each difference at which the correction does not round to 0.
func fixedSum(accumulator word) func(a, b float64) float64 {
	var table []float64
	for gap := 0.0; accumulator.round(maxstar.Correction(gap)) > 0; gap += accumulator.Step {
		table = append(table, accumulator.round(maxstar.Correction(gap)))
	}
	perUnit, beyond := 1/accumulator.Step, math.Float64bits(float64(len(table)))
	table = append(table, 0)
	return func(a, b float64) float64 {
		// Comparing the bits needs no branch. It also sends NaN, the difference of two impossible
		// terms, to the last entry.
		i := math.Float64frombits(min(math.Float64bits(math.Abs(a-b)*perUnit), beyond))
		return max(a, b) + table[int(i)]
	}
}
