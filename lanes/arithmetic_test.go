package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

// extremeFixed returns values of which a third are at the ends of the range or near 0.
func extremeFixed(t *testing.T, r *rand.Rand, n int) []int16 {
	values := random[int16](t, r, n)
	for i := range values {
		if r.IntN(3) == 0 {
			values[i] = []int16{math.MinInt16, -math.MaxInt16, -1, 0, 1, math.MaxInt16}[r.IntN(6)]
		}
	}
	return values
}

// checkArithmetic compares each operation with its definition in float64, of which
// fit makes a result of the type.
func checkArithmetic[T int16 | float32](t *testing.T, fill func() []T, bits []uint32, fit func(float64) T) {
	m := NewArithmetic[T]()
	sign := func(x float64) float64 { return math.Copysign(1, x) }
	for name, op := range map[string]struct {
		run  func(dst, a, b []T)
		want func(a, b float64, bit bool) T
	}{
		"Add":     {m.Add, func(a, b float64, _ bool) T { return fit(a + b) }},
		"Sub":     {m.Sub, func(a, b float64, _ bool) T { return fit(a - b) }},
		"Min":     {m.Min, func(a, b float64, _ bool) T { return pick(a < b, T(a), T(b)) }},
		"Max":     {m.Max, func(a, b float64, _ bool) T { return pick(a > b, T(a), T(b)) }},
		"Abs":     {func(dst, a, _ []T) { m.Abs(dst, a) }, func(a, _ float64, _ bool) T { return fit(math.Abs(a)) }},
		"MulSign": {m.MulSign, func(a, b float64, _ bool) T { return fit(a * sign(b)) }},
		"MinSum":  {m.MinSum, func(a, b float64, _ bool) T { return fit(min(math.Abs(a), math.Abs(b)) * sign(a) * sign(b)) }},
		"Select":  {func(dst, a, b []T) { m.Select(dst, a, b, bits) }, func(a, b float64, bit bool) T { return pick(bit, T(b), T(a)) }},
	} {
		a, b, apart, inPlace := fill(), fill(), fill(), fill()
		copy(inPlace, a)
		op.run(apart, a, b)
		op.run(inPlace, inPlace, b)
		for i := range a {
			want := float64(op.want(float64(a[i]), float64(b[i]), bits[i/N]>>(i%N)&1 == 1))
			for _, got := range []float64{float64(apart[i]), float64(inPlace[i])} {
				if math.Float64bits(got) != math.Float64bits(want) && (!math.IsNaN(got) || !math.IsNaN(want)) {
					t.Fatalf("%s of the %T %v and %v is %v, want %v", name, a[i], a[i], b[i], got, want)
				}
			}
		}
	}
}

func TestArithmetic(t *testing.T) {
	eachLength(t, func(t *testing.T, _ *Ops, r *rand.Rand, n int) {
		bits := random[uint32](t, r, n)
		checkArithmetic(t, func() []int16 { return extremeFixed(t, r, n*N) }, bits, func(x float64) int16 { return int16(min(max(x, -32767), 32767)) })
		checkArithmetic(t, func() []float32 { return awkward(t, r, n*N) }, bits, func(x float64) float32 { return float32(x) })
	})
}

func TestMinAndMaxTakeTheSecondBesideNaN(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		m, nans, numbers, dst := NewArithmetic[float32](), slices.Repeat([]float32{nan}, n*N), awkward(t, r, n*N), awkward(t, r, n*N)
		for _, op := range []func(dst, a, b []float32){m.Min, m.Max} {
			if op(dst, nans, numbers); !slices.Equal(dst, numbers) {
				t.Fatal("the first operand's NaN came through")
			}
			if op(dst, numbers, nans); n > 0 && o.FirstNaN(dst) != 0 {
				t.Fatal("the second operand's NaN was lost")
			}
		}
	})
}

func TestScaleFixed(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		for _, factor := range []float64{0, 0.5, 0.75, 12345.0 / 32768, 1} {
			dst, src := random[int16](t, r, n*N), extremeFixed(t, r, n*N)
			o.ScaleFixed(dst, src, float32(factor))
			for i, v := range src {
				if want := pick(factor == 1, v, int16(math.Round(max(float64(v), -32767)*factor))); dst[i] != want {
					t.Fatalf("%d times %v is %d, want %d", v, factor, dst[i], want)
				}
			}
		}
	})
}

func TestTranslate(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		for _, reach := range []int{0, 1, pick(n == 33, math.MaxInt16, 300)} {
			dst, src, table := random[int16](t, r, n*N), random[int16](t, r, n*N), random[int16](t, r, (2*reach+1)*N)
			index := testkit.Fenced[int32](t, n)
			for i := range src {
				src[i] = int16(r.IntN(2*reach+1) - reach)
			}
			for i, row := range r.Perm(n) {
				index[i] = int32(row)
			}
			if done := o.Translate(dst, src, index, table); done != n {
				t.Fatalf("it stopped at row %d of %d", done, n)
			}
			for i, got := range dst {
				v := int(src[int(index[i/N])*N+i%N])
				if want := table[(v+reach)*N+i%N]; got != want {
					t.Fatalf("%d in lane %d of a table to ±%d is %d, want %d", v, i%N, reach, got, want)
				}
			}
			for row := n - 1; row >= 0; row-- {
				beyond := []int{math.MinInt16, -reach - 1, reach + 1}[row%3]
				src[int(index[row])*N+row%N] = int16(beyond)
				if done := o.Translate(dst, src, index, table); done != row {
					t.Fatalf("%d in row %d, beyond ±%d, stopped it at row %d", beyond, row, reach, done)
				}
			}
		}
	})
}
