package lanes

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestLeast(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		batch, fixed := awkward(t, r, n*N), random[int16](t, r, n*N)
		for i := range batch {
			// Zeros would soon be the least of every lane.
			if i%N > 3 && (batch[i] == 0 || fixed[i] == 0) {
				batch[i], fixed[i] = nan, math.MinInt16
			}
		}
		got, gotFixed := o.least(batch), o.leastFixed(fixed)
		for l := range N {
			want, wantFixed := math.Inf(1), float64(math.MaxInt16)
			for i := l; i < len(batch); i += N {
				if size := math.Abs(float64(batch[i])); size < want {
					want = size
				}
				wantFixed = min(wantFixed, math.Abs(float64(fixed[i])))
			}
			if float64(got[l]) != want || float64(gotFixed[l]) != wantFixed {
				t.Fatalf("lane %d of %d rows: %v and %v, not %v and %v", l, n, got[l], gotFixed[l], want, wantFixed)
			}
		}
	})
}

func TestAtLeast(t *testing.T) {
	batch, fixed := make([]float32, 2*N), make([]int16, 2*N)
	copy(batch, []float32{10, -10, 9.99, inf, 50})
	copy(batch[N:], []float32{-11, 12, 50, -inf, -9})
	if got := New().AtLeast(batch, 10); got != 0b01011 {
		t.Errorf("floats: %b", got)
	}
	copy(fixed, []int16{20, 20, math.MaxInt16, math.MaxInt16, 50})
	copy(fixed[N:], []int16{-21, -21, -math.MaxInt16, 32766, -19})
	if got := New().AtLeastFixed(fixed, &Step{0.5, 0.25, 1e-9, 1e-9, 0.5}, 10); got != 0b00101 {
		t.Errorf("fixed point: %b", got)
	}
}
