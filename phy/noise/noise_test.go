package noise

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/internal/uncoded"
	"github.com/softflow-fec/softflow/lanes"
)

func TestGeneratorsGiveTheirPublishedOutputs(t *testing.T) {
	s := xoshiro{1, 2, 3, 4}
	for i, want := range []uint32{641, 1573767, 3222811527, 3517856514, 836907274, 4247214768} {
		if got := s.next(); got != want {
			t.Errorf("xoshiro128++ word %d is %d, want %d", i, got, want)
		}
	}
	if got := splitmix(0); got != 0xe220a8397b1dcdaf {
		t.Errorf("splitmix64 from 0 gives %#x", got)
	}
}

// Any sequence of calls gives in each lane what that frame's Source gives when
// asked for one value at a time.
func TestEachLaneIsItsFramesSource(t *testing.T) {
	testkit.EachISA(t, rapid.MakeCheck(func(t *rapid.T) {
		key, first := rapid.Uint64().Draw(t, "key"), rapid.Int64Min(0).Draw(t, "first")
		batch := NewBatch(key, first)
		var sources [lanes.N]Source
		for l := range sources {
			sources[l].Seed(key, first+int64(l))
		}
		for range 6 {
			rows := rapid.IntRange(0, 2*chunk+3).Draw(t, "rows")
			got := make([]float32, rows*lanes.N)
			for i := range got {
				got[i] = float32(i%7) - 3
			}
			want := slices.Clone(got)
			var one func(s *Source, v []float32)
			switch rapid.IntRange(0, 5).Draw(t, "call") {
			case 0:
				batch.Uniform(got)
				one = (*Source).Uniform
			case 1:
				batch.Rayleigh(got)
				one = (*Source).Rayleigh
			case 2:
				p := rapid.Float64Range(0, 1).Draw(t, "p")
				one = asFloats(got, func(w []uint32) { batch.Bernoulli(w, p) }, func(s *Source, b []byte) { s.Bernoulli(b, p) })
			case 3:
				one = asFloats(got, batch.Bits, (*Source).Bits)
			default:
				batch.AddGaussian(got, got, 0.7)
				one = func(s *Source, v []float32) { s.AddGaussian(v, v, 0.7) }
			}
			for i := range want {
				if one(&sources[i%lanes.N], want[i:i+1]); got[i] != want[i] {
					t.Fatalf("row %d, lane %d: %v, want %v", i/lanes.N, i%lanes.N, got[i], want[i])
				}
			}
		}
	}))
}

// asFloats fills got from a Batch's bits, and adapts the Source's method likewise.
func asFloats(got []float32, batch func([]uint32), source func(*Source, []byte)) func(*Source, []float32) {
	words := make([]uint32, len(got)/lanes.N)
	batch(words)
	for i := range got {
		got[i] = float32(words[i/lanes.N] >> (i % lanes.N) & 1)
	}
	return func(s *Source, v []float32) {
		var bit [1]byte
		source(s, bit[:])
		v[0] = float32(bit[0])
	}
}

// χ² with 255 degrees of freedom passes 330 once in a thousand samples.
func TestBytesOfBitsAreEquallyLikely(t *testing.T) {
	const each = 200
	var counts [256]float64
	var bits [8]byte
	s := NewSource(1, 0)
	for range len(counts) * each {
		s.Bits(bits[:])
		var value byte
		for _, b := range bits {
			value = value<<1 | b
		}
		counts[value]++
	}
	var chi2 float64
	for _, n := range counts {
		chi2 += (n - each) * (n - each) / each
	}
	if chi2 > 330 {
		t.Errorf("χ² is %v", chi2)
	}
}

func TestKernelsStayInsideAndAllocateNothing(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		b := NewBatch(1, 0)
		b.words = testkit.Fenced[uint32](t, len(b.words))
		for rows := range 2*chunk + 3 {
			words, dst, src := testkit.Fenced[uint32](t, rows), testkit.Fenced[float32](t, rows*lanes.N), testkit.Fenced[float32](t, rows*lanes.N)
			if n := testing.AllocsPerRun(1, func() {
				b.Seed(1, 0)
				b.Bits(words)
				b.Bernoulli(words, 0.1)
				b.Rayleigh(dst)
				b.AddGaussian(dst, src, 1)
			}); n > 0 {
				t.Fatalf("%v allocations for %d rows", n, rows)
			}
		}
	})
}

func TestBernoulliFollowsItsProbability(t *testing.T) {
	bits := make([]byte, 200_000)
	for _, p := range []float64{0, 1e-3, 0.11, 0.5, 1} {
		NewSource(1, 0).Bernoulli(bits, p)
		ones, n := 0.0, float64(len(bits))
		for _, b := range bits {
			ones += float64(b)
		}
		if math.Abs(ones-n*p) > 4*math.Sqrt(n*p*(1-p)) {
			t.Errorf("p = %v gave %v ones in %v", p, ones, n)
		}
	}
}

// The Kolmogorov-Smirnov statistic passes 1.95/√n once in a thousand samples.
func TestDistributions(t *testing.T) {
	for name, c := range map[string]struct {
		fill func(b *Batch, v []float32)
		cdf  func(x float64) float64
	}{
		"uniform":  {(*Batch).Uniform, func(x float64) float64 { return x }},
		"rayleigh": {(*Batch).Rayleigh, func(x float64) float64 { return -math.Expm1(-x * x) }},
		"gaussian": {func(b *Batch, v []float32) { b.AddGaussian(v, v, 3) }, func(x float64) float64 { return uncoded.Q(-x / 3) }},
	} {
		v := make([]float32, 1<<18)
		c.fill(NewBatch(2, 0), v)
		slices.Sort(v)
		worst, n := 0.0, float64(len(v))
		for i, x := range v {
			worst = max(worst, math.Abs(c.cdf(float64(x))-(float64(i)+0.5)/n))
		}
		if worst > 1.95/math.Sqrt(n) {
			t.Errorf("%s: the distribution is off by %v", name, worst)
		}
	}
}

// Short frames use only the first numbers of each sequence, so those must be
// independent across neighbouring frames and keys, as well as along a frame.
func TestNeighboursAreUncorrelated(t *testing.T) {
	const n = 50_000
	start := func(key uint64, frame int64) (v [3]float32) {
		NewSource(key, frame).AddGaussian(v[:], v[:], 1)
		return v
	}
	for name, pair := range map[string]func(i int64) (float32, float32){
		"frames":  func(i int64) (float32, float32) { return start(0, 2*i)[0], start(0, 2*i+1)[0] },
		"keys":    func(i int64) (float32, float32) { return start(0, i)[0], start(1, i)[0] },
		"swapped": func(i int64) (float32, float32) { return start(uint64(i+1), 0)[0], start(0, i+1)[0] },
		"a pair":  func(i int64) (float32, float32) { return start(0, i)[0], start(0, i)[1] },
		"pairs":   func(i int64) (float32, float32) { return start(0, i)[1], start(0, i)[2] },
	} {
		var values, squares float64
		for i := range int64(n) {
			x, y := pair(i)
			values += float64(x * y)
			squares += float64((x*x - 1) * (y*y - 1) / 2)
		}
		if max(math.Abs(values), math.Abs(squares)) > 4*math.Sqrt(n) {
			t.Errorf("%s: correlation %v, of squares %v", name, values/n, squares/n)
		}
	}
}

func BenchmarkBatch(b *testing.B) {
	const rows = 1024
	values, bits := lanes.Make[float32](rows*lanes.N), make([]uint32, rows)
	for _, level := range isa.Available() {
		b.Setenv(isa.Env, level.String())
		batch := NewBatch(1, 0)
		run := func(name string, f func()) {
			b.Run(name+"/"+level.String(), func(b *testing.B) {
				for b.Loop() {
					f()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N)/rows, "ns/row")
			})
		}
		run("bits", func() { batch.Bits(bits) })
		run("gaussian", func() { batch.AddGaussian(values, values, 1) })
		run("rayleigh", func() { batch.Rayleigh(values) })
	}
}
