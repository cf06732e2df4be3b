package softbit

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// drawLLRs gives sizes from 1e-12 to beyond the limit, with zeros and certainties.
func drawLLRs(r *rand.Rand, n int) []float64 {
	llrs := make([]float64, n)
	for i := range llrs {
		sizes := []float64{0, math.Inf(1), 1e-12, 1, 5, 5, 5, 40, 1000}
		llrs[i] = (2*r.Float64() - 1) * sizes[r.IntN(len(sizes))]
	}
	return llrs
}

// fenced returns a copy of values that no kernel can step outside unnoticed.
func fenced(t *testing.T, values []float64) []float64 {
	return append(testkit.Fenced[float64](t, len(values))[:0], values...)
}

func same(t *testing.T, what string, got, want []float64) {
	t.Helper()
	for i := range want {
		if math.Float64bits(got[i]) != math.Float64bits(want[i]) {
			t.Fatalf("%s: value %d of %d is %v; the portable twin gives %v", what, i, len(want), got[i], want[i])
		}
	}
}

func TestKernelsEqualTheirTwins(t *testing.T) {
	const reach, stride = 9, 3
	sum := Sum{Taps: []int{reach, 0, 4, 5}, Sign: -1}
	run := func(t *testing.T, k *Kernels, values []float64) []float64 {
		n := len(values) - reach
		llrs := fenced(t, values)
		mean := fenced(t, values)
		doubt := fenced(t, values)
		joined := fenced(t, make([]float64, max((n-1)*stride+1, 0)))
		least := fenced(t, joined)
		k.Split(mean, doubt, llrs)
		k.Join(joined, stride, n, mean, doubt, sum)
		k.MinSum(least, stride, n, llrs, sum)
		return slices.Concat(mean, doubt, joined, least)
	}
	testkit.EachISA(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 2))
		for n := range 4 * block {
			llrs := drawLLRs(r, n+reach)
			same(t, "sums", run(t, New(), llrs), run(t, &byLevel[isa.Portable], llrs))
		}
	})
}

func TestLargeFindsAValueAnywhere(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		for n := range 3 * block {
			llrs := fenced(t, slices.Repeat([]float64{-Limit}, n))
			if New().Large(llrs) {
				t.Fatalf("%d values at the limit count as large", n)
			}
			for i := range llrs {
				for _, llrs[i] = range []float64{math.NaN(), math.Inf(-1), math.Nextafter(Limit, 1e3)} {
					if !New().Large(llrs) {
						t.Fatalf("%v at %d of %d is missed", llrs[i], i, n)
					}
				}
				llrs[i] = Limit
			}
		}
	})
}

func TestRecursionsEqualTheirTwin(t *testing.T) {
	const row = 40
	testkit.EachISA(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(3, 4))
		for trial := range 60 {
			states := uint(MinStates) << (trial % 6)
			feedback, parities := r.UintN(states), []uint{r.UintN(states), r.UintN(group), states / 2}[:trial%4]
			llrs := drawLLRs(r, r.IntN(row+1))
			run := func(k *Kernels) []float64 {
				mean := fenced(t, make([]float64, len(parities)*row+len(llrs)))
				doubt := fenced(t, mean)
				k.Split(mean, doubt, llrs)
				recursion := k.NewRecursion(int(states), feedback, parities)
				recursion.State()[0] = 1
				recursion.Advance(mean, doubt, row, len(llrs))
				return slices.Concat(mean, doubt, recursion.State())
			}
			same(t, "recursion", run(New()), run(&byLevel[isa.Portable]))
		}
	})
}

func TestSplitAndJoinKeepTwelveDigits(t *testing.T) {
	var mean, doubt, back [1]float64
	for llr := 1e-30; llr < Limit; llr *= 1.003 {
		split(mean[:], doubt[:], []float64{llr})
		join(back[:], 1, 1, mean[:], doubt[:], []int{0}, 1)
		for i, ratio := range []float64{mean[0] / math.Tanh(llr/2), doubt[0] * (1 + math.Exp(llr)), back[0] / llr} {
			if !(math.Abs(ratio-1) < 1e-12) {
				t.Fatalf("at %v the %s is off by %g of itself", llr, []string{"mean", "doubt", "LLR"}[i], ratio-1)
			}
		}
	}
}
