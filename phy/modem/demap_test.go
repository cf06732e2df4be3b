package modem

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/maxstar"
)

var inf = float32(math.Inf(1))

// enumerate is the definition of bit i's extrinsic LLR, over the whole
// constellation and in float64.
func enumerate(m *Modem, all []complex128, algorithm Algorithm, r Received, n, i int) float64 {
	s, own := i/m.Bits(), i%m.Bits()
	y, gain := complex(float64(r.Symbols[s*m.Dimensions()]), 0), 1.0
	if m.Dimensions() == 2 {
		y += complex(0, float64(r.Symbols[2*s+1]))
	}
	if r.Gains != nil {
		gain = float64(r.Gains[s])
	}
	sums := [2]float64{math.Inf(-1), math.Inf(-1)}
	for label, x := range all {
		metric := -square(y-complex(gain, 0)*x) / (2 * r.Variance)
		for j := range m.Bits() {
			prior := 0.0
			if at := s*m.Bits() + j; at >= n {
				prior = math.Inf(1)
			} else if r.Prior != nil {
				prior = float64(r.Prior[at])
			}
			if j != own {
				metric -= maxstar.Exact(0, prior*float64(2*(label>>j&1)-1)) // ln P(b_j)
			}
		}
		if b := label >> own & 1; algorithm == Exact {
			sums[b] = maxstar.Exact(sums[b], metric)
		} else {
			sums[b] = max(sums[b], metric)
		}
	}
	return sums[0] - sums[1]
}

func draw(tb testing.TB, n int, value func() float64) []float32 {
	values := testkit.Fenced[float32](tb, n)
	for i := range values {
		values[i] = float32(value())
	}
	return values
}

// receive makes up frames of n bits. Bit 0 of extras adds gains, and bit 1 priors.
func receive(tb testing.TB, m *Modem, n, width, extras int) Received {
	random := rand.New(rand.NewPCG(uint64(n), uint64(extras)))
	symbols := m.Symbols(n) * width
	r := Received{Symbols: draw(tb, symbols*m.Dimensions(), random.NormFloat64), Variance: 0.2}
	if extras&1 != 0 {
		r.Gains = draw(tb, symbols, func() float64 { return 2 * random.Float64() })
	}
	if extras&2 != 0 {
		r.Prior = draw(tb, n*width, func() float64 {
			return random.NormFloat64() * []float64{0, 1, 3, 3, 3, 1e20, math.Inf(1)}[random.IntN(7)]
		})
	}
	return r
}

func demap(t *testing.T, d *Demapper, n int, r Received) []float32 {
	t.Helper()
	llrs := draw(t, n*d.width, math.NaN)
	if err := d.Demap(llrs, r); err != nil {
		t.Fatal(err)
	}
	return llrs
}

func TestDemapEqualsEnumeration(t *testing.T) {
	eachModem(t, func(t *testing.T, m *Modem) {
		all := points(t, m)
		for _, algorithm := range []Algorithm{Exact, MaxLog} {
			d := testkit.Must(m.NewDemapper(algorithm, 1))
			for extras := range 4 {
				for _, n := range []int{1, 47, 48} {
					r := receive(t, m, n, 1, extras)
					r.Variance = []float64{0.01, 0.2, 5}[n%3]
					for i, got := range demap(t, d, n, r) {
						// Six corrections, and the rounding of metrics of up to 8/variance.
						tolerance := 6*2e-6 + 4*0x1p-24*8/r.Variance
						if want := enumerate(m, all, algorithm, r, n, i); !(math.Abs(float64(got)-want) < tolerance) {
							t.Fatalf("algorithm %d, extras %d, bit %d of %d: %v, want %v", algorithm, extras, i, n, got, want)
						}
					}
				}
			}
		}
	})
}

func TestEveryWidthAndInstructionSetAgrees(t *testing.T) {
	eachModem(t, func(t *testing.T, m *Modem) {
		for i, n := range []int{0, 5, 24, 71, 97, 1, 13, 2101} {
			algorithm, r := Algorithm(i/4), receive(t, m, n, lanes.N, i%4)
			var want []float32
			testkit.EachISA(t, func(t *testing.T) {
				got := demap(t, testkit.Must(m.NewDemapper(algorithm, lanes.N)), n, r)
				if want == nil {
					want = append([]float32{}, got...)
				}
				const l = 19
				one := Received{testkit.Column(r.Symbols, l, lanes.N), testkit.Column(r.Gains, l, lanes.N), r.Variance, testkit.Column(r.Prior, l, lanes.N)}
				if !slices.Equal(got, want) || !slices.Equal(demap(t, testkit.Must(m.NewDemapper(algorithm, 1)), n, one), testkit.Column(want, l, lanes.N)) {
					t.Errorf("algorithm %d, %d bits: the LLRs differ", algorithm, n)
				}
			})
		}
	})
}

func TestExtremesGiveNoNaN(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		eachModem(t, func(t *testing.T, m *Modem) {
			d, r := testkit.Must(m.NewDemapper(Exact, 1)), receive(t, m, 240, 1, 3)
			copy(r.Symbols, []float32{inf, -inf, 0, 0, math.MaxFloat32, -1e30, 1e-45, inf, inf, inf})
			copy(r.Gains, []float32{0, 1, 1e20, 1e20})
			for _, r.Variance = range []float64{MinVariance, 1, MaxVariance} {
				if i := lanes.New().FirstNaN(demap(t, d, 240, r)); i >= 0 {
					t.Errorf("variance %v: LLR %d is NaN", r.Variance, i)
				}
			}
		})
	})
}

func TestCorrectionIsWithinItsBound(t *testing.T) {
	for gap := float32(0); gap < 20; gap += 0x1p-12 {
		if got, want := float64(correction(gap)), maxstar.Correction(float64(gap)); math.Abs(got-want) > 2e-6 {
			t.Fatalf("at %v: %v, want %v", gap, got, want)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	m := testkit.Must(Parse("QPSK"))
	d, two, nan := testkit.Must(m.NewDemapper(Exact, 1)), make([]float32, 2), []float32{0, float32(math.NaN())}
	_, name := Parse("16-qam")
	_, width := m.NewMapper(8)
	_, algorithm := m.NewDemapper(2, 1)
	for want, err := range map[string]error{
		`"16qam"`:           name,
		"1 or 32":           width,
		"Exact or MaxLog":   algorithm,
		"bit 1 is 2":        m.Map(two, []byte{0, 2}),
		"4 floats, not 2":   m.Map(two, []byte{0, 1, 1}),
		"64 floats, not 2":  testkit.Must(m.NewMapper(32)).Map(two, []uint32{1}),
		"not 32 frames":     testkit.Must(m.NewDemapper(Exact, 32)).Demap(two, Received{Variance: 1}),
		"variance is 0":     d.Demap(two, Received{Symbols: two}),
		"2 floats, not 0":   d.Demap(two, Received{Variance: 1}),
		"2 gains for 1":     d.Demap(two, Received{Symbols: two, Gains: two, Variance: 1}),
		"1 priors for 2":    d.Demap(two, Received{Symbols: two, Prior: two[:1], Variance: 1}),
		"1 of the symbols":  d.Demap(two, Received{Symbols: nan, Variance: 1}),
		"the priors is NaN": d.Demap(two, Received{Symbols: two, Prior: nan, Variance: 1}),
	} {
		testkit.Refused(t, err, want)
	}
}

func TestNothingIsAllocated(t *testing.T) {
	eachModem(t, func(t *testing.T, m *Modem) {
		const n = 101
		p, d := testkit.Must(m.NewMapper(lanes.N)), testkit.Must(m.NewDemapper(Exact, lanes.N))
		r, words, llrs := receive(t, m, n, lanes.N, 3), make([]uint32, n), make([]float32, n*lanes.N)
		if allocs := testing.AllocsPerRun(3, func() {
			if p.Map(r.Symbols, words) != nil || d.Demap(llrs, r) != nil {
				t.Fail()
			}
		}); allocs > 0 {
			t.Errorf("%v allocations", allocs)
		}
	})
}

func BenchmarkDemap(b *testing.B) {
	const bits = 2400 * lanes.N
	for _, level := range isa.Available() {
		b.Setenv(isa.Env, level.String())
		for _, m := range modems {
			for algorithm, name := range []string{"exact", "max-log"} {
				for _, width := range []int{1, lanes.N} {
					d, r, llrs := testkit.Must(m.NewDemapper(Algorithm(algorithm), width)), receive(b, m, bits/width, width, 0), make([]float32, bits)
					b.Run(fmt.Sprintf("%v/%v/%s/%d", level, m, name, width), func(b *testing.B) {
						for b.Loop() {
							if err := d.Demap(llrs, r); err != nil {
								b.Fatal(err)
							}
						}
						b.ReportMetric(bits*float64(b.N)/b.Elapsed().Seconds()/1e6, "Mb/s")
					})
				}
			}
		}
	}
}
