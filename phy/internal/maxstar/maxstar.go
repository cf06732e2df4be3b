// Package maxstar adds probabilities that are held as logarithms:
// max*(a, b) = ln(e^a + e^b) = max(a, b) + ln(1 + e^-|a-b|).
// The second term, the correction, is exact, read from a table, or left out.
package maxstar

import (
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/lanes/elementary"
)

// MaxSize is the largest number of entries that a [Table] may have.
const MaxSize = 1 << 16

// Correction returns ln(1 + e^-x) for x ≥ 0.
func Correction(x float64) float64 { return elementary.Log1p(elementary.Exp(-x)) }

// Exact returns ln(e^a + e^b). Either may be infinite.
func Exact(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	// Also false for NaN, the difference of equal infinities.
	if gap := a - b; gap < underflow {
		return a + Correction(gap)
	}
	return a
}

// underflow is where e^-x rounds to 0.
const underflow = 746

// Table is a staircase of equal steps under the correction. The zero Table has
// no entries and so gives max-log. Goroutines may share one.
type Table struct {
	entries []float64
	perUnit float64 // entries for each unit of x
}

// NewTable returns a table with the given number of entries, from 0 to
// [MaxSize]. A longer table has both finer steps and a longer reach: 8 entries
// reach to 4 and are right within 0.12, and the error falls about as
// ln(size)/size.
func NewTable(size int) (Table, error) {
	if size < 0 || size > MaxSize {
		return Table{}, fmt.Errorf("a correction table has from 0 to %d entries, not %d", MaxSize, size)
	}
	if size == 0 {
		return Table{}, nil
	}
	// What is cut off beyond the reach, about e^-reach, then shrinks as fast
	// as the error within a step.
	reach := elementary.Log(7 * float64(size))
	t := Table{entries: make([]float64, size), perUnit: float64(size) / reach}
	for i := range t.entries {
		t.entries[i] = Correction((float64(i) + 0.5) / t.perUnit)
	}
	return t, nil
}

// Stair returns the range of x that shares an entry.
func (t Table) Stair() float64 { return 1 / t.perUnit }

// Correction approximates ln(1 + e^-x) for x ≥ 0. It is 0 for NaN.
func (t Table) Correction(x float64) float64 {
	if i := x * t.perUnit; i < float64(len(t.entries)) {
		return t.entries[int(i)]
	}
	return 0
}

// Sum approximates ln(e^a + e^b). Either may be infinite.
func (t Table) Sum(a, b float64) float64 {
	return max(a, b) + t.Correction(math.Abs(a-b))
}
