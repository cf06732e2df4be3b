package softenc

import (
	"math"

	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/internal/maxstar"
)

// BoxPlus returns the LLR of the XOR of two independent bits, equation (9). It
// keeps its relative precision from the smallest LLRs to ±Inf.
func BoxPlus(a, b float64) float64 {
	low, high := min(math.Abs(a), math.Abs(b)), max(math.Abs(a), math.Abs(b))
	switch {
	case math.IsInf(high, 1):
		return signedAs(low, a, b)
	case low > 20: // where the correction for low+high is below the last digit
		return signedAs(low-maxstar.Correction(high-low), a, b)
	default:
		return signedAs(elementary.Log1p(-elementary.Expm1(low)*elementary.Expm1(-high)/(1+elementary.Exp(low-high))), a, b)
	}
}

// boxPlusByTable is (17) multiplied out, which turns the paper's matrix of
// factors into two look-ups in the table of (16).
func boxPlusByTable(table *maxstar.Table, a, b float64) float64 {
	x, y := math.Abs(a), math.Abs(b)
	size := min(x, y) + (table.Correction(x+y) - table.Correction(math.Abs(x-y)))
	return signedAs(max(size, 0), a, b)
}

// signedAs gives size the sign of a·b.
func signedAs(size, a, b float64) float64 {
	return math.Copysign(size, math.Float64frombits(math.Float64bits(a)^math.Float64bits(b)))
}
