package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
)

var lengths = []int{0, 1, 2, 15, 16, 17, 23, 24, 25, 31, 32, 33, 100, 300, 777}

// eachLength runs f for each instruction set and each of the lengths.
func eachLength(t *testing.T, f func(t *testing.T, o *Ops, r *rand.Rand, n int)) {
	t.Helper()
	testkit.EachISA(t, func(t *testing.T) {
		for _, n := range lengths {
			f(t, New(), rand.New(rand.NewPCG(1, uint64(n))), n)
		}
	})
}

var inf, nan = float32(math.Inf(1)), float32(math.NaN())

// awkward returns numbers of which a third are special, in fenced memory.
func awkward(t *testing.T, r *rand.Rand, n int) []float32 {
	special := []float32{0, inf, math.MaxFloat32, 1e-45, 1e-30, 0.5, 1.5, 2.5, 32766.5, 32767, 32768}
	values := testkit.Fenced[float32](t, n)
	for i := range values {
		if values[i] = float32(r.ExpFloat64() * 20); r.IntN(3) == 0 {
			values[i] = special[r.IntN(len(special))]
		}
		values[i] *= float32(1 - 2*r.IntN(2))
	}
	return values
}

func random[T byte | int16 | uint32](t *testing.T, r *rand.Rand, n int) []T {
	values := testkit.Fenced[T](t, n)
	for i := range values {
		values[i] = T(r.Uint32() >> r.IntN(32))
	}
	return values
}

func TestTransposeAndBack(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		for _, count := range []int{0, 1, 15, 16, 21, N} {
			frames, batch, back := awkward(t, r, count*n), awkward(t, r, N*n), awkward(t, r, count*n)
			o.Transpose(batch, frames)
			for i, got := range batch {
				if l := i % N; l < count && got != frames[l*n+i/N] || l >= count && got != 0 {
					t.Fatalf("%d frames of %d: row %d, lane %d is %v", count, n, i/N, l, got)
				}
			}
			if o.Untranspose(back, batch); !slices.Equal(back, frames) {
				t.Fatalf("%d frames of %d did not come back", count, n)
			}
		}
	})
}

func TestPackAndBack(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		for _, count := range []int{0, 1, 21, N} {
			frames, batch, back := random[byte](t, r, count*n), random[uint32](t, r, n), random[byte](t, r, count*n)
			o.Pack(batch, frames)
			want := make([]uint32, n)
			for i := range frames {
				frames[i] &= 1
				want[i%n] |= uint32(frames[i]) << (i / n)
			}
			if o.Unpack(back, batch); !slices.Equal(batch, want) || !slices.Equal(back, frames) {
				t.Fatalf("%d frames of %d: packed %x, want %x; unpacked %v", count, n, batch, want, back)
			}
		}
	})
}

func TestDecide(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		floats, fixed := awkward(t, r, n*N), random[int16](t, r, n*N)
		a, b := random[uint32](t, r, n), random[uint32](t, r, n)
		o.Decide(a, floats)
		o.DecideFixed(b, fixed)
		for i := range floats {
			if a[i/N]>>(i%N)&1 == 1 != (floats[i] <= 0) || b[i/N]>>(i%N)&1 == 1 != (fixed[i] <= 0) {
				t.Fatalf("%v or %v is decided wrongly", floats[i], fixed[i])
			}
		}
	})
}

func TestGather(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		const rows = 40
		index := testkit.Fenced[int32](t, n)
		for i := range index {
			index[i] = r.Int32N(rows+5) - 5
		}
		checkGather(t, o.Gather, awkward(t, r, n*N), awkward(t, r, rows*N), index, N)
		checkGather(t, o.GatherFixed, random[int16](t, r, n*N), random[int16](t, r, rows*N), index, N)
		checkGather(t, GatherNarrow, random[uint32](t, r, n), random[uint32](t, r, rows), index, 1)
	})
}

func checkGather[T Number](t *testing.T, gather func(dst, src []T, index []int32), dst, src []T, index []int32, width int) {
	t.Helper()
	gather(dst, src, index)
	for i, got := range dst {
		var want T
		if row := int(index[i/width]); row >= 0 {
			want = src[row*width+i%width]
		}
		if got != want {
			t.Fatalf("element %d of %d is %v, want %v", i, len(dst), got, want)
		}
	}
	if len(index) > 0 {
		beyond := slices.Clone(index)
		beyond[len(index)/2] = int32(len(src) / width)
		defer func() {
			if recover() == nil {
				t.Errorf("a row beyond the %T was gathered without complaint", src)
			}
		}()
		gather(dst, src, beyond)
	}
}

func TestScatter(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		const rows = 40
		index := testkit.Fenced[int32](t, n)
		for i := range index {
			index[i] = r.Int32N(rows+5) - 5
		}
		checkScatter(t, o.Scatter, awkward(t, r, rows*N), awkward(t, r, n*N), index)
		checkScatter(t, o.ScatterFixed, random[int16](t, r, rows*N), random[int16](t, r, n*N), index)
	})
}

func checkScatter[T Number](t *testing.T, scatter func(dst, src []T, index []int32), dst, src []T, index []int32) {
	t.Helper()
	want := slices.Clone(dst)
	for i, value := range src {
		if row := int(index[i/N]); row >= 0 {
			want[row*N+i%N] = value
		}
	}
	if scatter(dst, src, index); !slices.Equal(dst, want) {
		t.Errorf("%d rows of %T went astray", len(index), src)
	}
}

func TestCountDiffering(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		for _, change := range []func() uint32{
			r.Uint32,
			func() uint32 { return math.MaxUint32 },
			func() uint32 { return 1 << r.IntN(1000) },
		} {
			a, b := random[uint32](t, r, n), random[uint32](t, r, n)
			want, got := [N]int32{}, [N]int32{7}
			for i := range a {
				b[i] = a[i] ^ change()
				for l := range want {
					want[l] += int32((a[i] ^ b[i]) >> l & 1)
				}
			}
			if o.CountDiffering(&got, a, b); got != want {
				t.Fatalf("%d words: %v, want %v", n, got, want)
			}
		}
	})
}

func TestFirstNaN(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		values := awkward(t, r, n)
		if got := o.FirstNaN(values); got != -1 {
			t.Fatalf("found a NaN at %d among %d numbers", got, n)
		}
		for i := n - 1; i >= 0; i-- {
			values[i] = nan
			if got := o.FirstNaN(values); got != i {
				t.Fatalf("the first NaN of %d is at %d, not %d", n, i, got)
			}
			values[i], values[n-1] = 0, nan
		}
	})
}

// everyOp returns a call of each operation on a batch of a number of rows.
func everyOp(o *Ops, rows int) map[string]func() {
	r := rand.New(rand.NewPCG(1, 1))
	floats, floats2, fixed, fixed2 := Make[float32](rows*N), Make[float32](rows*N), Make[int16](rows*N), Make[int16](rows*N)
	words, words2, zeros, bytes, index := make([]uint32, rows), make([]uint32, rows), make([]uint32, rows), make([]byte, rows*N), make([]int32, rows)
	for i := range floats {
		floats[i], floats2[i], fixed[i], bytes[i] = float32(r.NormFloat64()), 1, 1, 1
	}
	for i, row := range r.Perm(rows) {
		index[i], words[i] = int32(row), r.Uint32()
	}
	var step Step
	o.Measure(&step, floats)
	m, table := NewArithmetic[int16](), Make[int16](255*N)
	return map[string]func(){
		"Transpose":    func() { o.Transpose(floats2, floats) },
		"Untranspose":  func() { o.Untranspose(floats2, floats) },
		"Pack":         func() { o.Pack(words2, bytes) },
		"Unpack":       func() { o.Unpack(bytes, words) },
		"Measure":      func() { o.Measure(new(Step), floats) },
		"Quantise":     func() { o.Quantise(fixed2, floats, &step) },
		"Dequantise":   func() { o.Dequantise(floats2, fixed, &step) },
		"Decide":       func() { o.Decide(words2, floats) },
		"DecideFixed":  func() { o.DecideFixed(words2, fixed) },
		"Gather":       func() { o.Gather(floats2, floats, index) },
		"GatherFixed":  func() { o.GatherFixed(fixed2, fixed, index) },
		"Scatter":      func() { o.Scatter(floats2, floats, index) },
		"ScatterFixed": func() { o.ScatterFixed(fixed2, fixed, index) },
		"GatherNarrow": func() { GatherNarrow(words2, words, index) },
		"CountMany":    func() { o.CountDiffering(new([N]int32), words, zeros) },
		"CountNone":    func() { o.CountDiffering(new([N]int32), words, words) },
		"ScaleFixed":   func() { o.ScaleFixed(fixed2, fixed, 0.75) },
		"Translate":    func() { o.Translate(fixed2, fixed, index, table) },
		"MinSum":       func() { m.MinSum(fixed2, fixed2, fixed) },
		"Select":       func() { m.Select(fixed2, fixed2, fixed, words) },
		"FirstNaN":     func() { o.FirstNaN(floats) },
	}
}

func TestNothingIsAllocated(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		for name, op := range everyOp(New(), 200) {
			if n := testing.AllocsPerRun(3, op); n > 0 {
				t.Errorf("%s allocates %v times", name, n)
			}
		}
	})
}

func BenchmarkOps(b *testing.B) {
	for _, level := range isa.Available() {
		b.Setenv(isa.Env, level.String())
		for name, op := range everyOp(New(), 6144) {
			b.Run(name+"/"+level.String(), func(b *testing.B) {
				for b.Loop() {
					op()
				}
			})
		}
	}
}
