package maxstar_test

import (
	"math"
	"testing"

	"github.com/softflow-fec/softflow/phy/internal/maxstar"
)

func table(t *testing.T, size int) maxstar.Table {
	t.Helper()
	table, err := maxstar.NewTable(size)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func worstError(sum func(a, b float64) float64) float64 {
	worst := 0.0
	for a := -20.0; a < 20; a += 1.0 / 4096 {
		worst = max(worst, math.Abs(sum(a, 1)-math.Log(math.Exp(a)+math.E)))
	}
	return worst
}

func TestErrorFallsWithSize(t *testing.T) {
	for size, bound := range map[int]float64{0: math.Ln2 + 1e-12, 1: 0.38, 8: 0.12, 64: 0.024, 1024: 0.0022} {
		if got := worstError(table(t, size).Sum); got > bound || got < 0.9*bound {
			t.Errorf("%d entries: worst error %g, want just under %g", size, got, bound)
		}
	}
	if got := worstError(maxstar.Exact); got > 1e-14 {
		t.Errorf("exact: worst error %g", got)
	}
}

func TestInfinities(t *testing.T) {
	inf := math.Inf(1)
	for _, sum := range []func(a, b float64) float64{maxstar.Exact, table(t, 0).Sum, table(t, 8).Sum} {
		for _, c := range [][3]float64{{-inf, -inf, -inf}, {-inf, 2, 2}, {2, inf, inf}, {inf, inf, inf}, {-1e300, 1e300, 1e300}} {
			if got := sum(c[0], c[1]); got != c[2] {
				t.Errorf("max*(%v, %v) = %v, want %v", c[0], c[1], got, c[2])
			}
		}
	}
}

func TestSizeOutOfRange(t *testing.T) {
	for _, size := range []int{-1, maxstar.MaxSize + 1} {
		if _, err := maxstar.NewTable(size); err == nil {
			t.Errorf("a table of %d entries was accepted", size)
		}
	}
}
