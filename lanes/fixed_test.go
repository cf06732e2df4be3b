package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

func TestQuantiseAndBack(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		step := Step{0, 1, 0x1p-125, 0x1p120}
		for l := 4; l < N; l++ {
			step[l] = float32(r.ExpFloat64())
		}
		batch, fixed, back := awkward(t, r, n*N), random[int16](t, r, n*N), awkward(t, r, n*N)
		for i := 0; i < len(batch); i += 37 {
			batch[i] = nan
		}
		o.Quantise(fixed, batch, &step)
		o.Dequantise(back, fixed, &step)
		for i, v := range batch {
			var want int16
			if units := math.Abs(float64(v * (1 / step[i%N]))); v < 0 || v > 0 {
				want = int16(math.Copysign(min(max(math.RoundToEven(units), 1), math.MaxInt16), float64(v)))
			}
			if fixed[i] != want || back[i] != float32(want)*step[i%N] {
				t.Fatalf("%v in steps of %v gave %d and then %v, want %d", v, step[i%N], fixed[i], back[i], want)
			}
		}
	})
}

func TestMeasureTakesTheMedianOfItsSample(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		batch := awkward(t, r, n*N)
		for i := range batch {
			if r.IntN(N-2) < i%N { // from no erasures in lane 0 to nothing else in the last two
				batch[i] = 0
			}
		}
		if n > 1 {
			batch[N+N-2] = inf
		}
		var step Step
		o.Measure(&step, batch)
		for l, got := range step {
			sample := magnitudes(batch, l, sampleStride(n))
			if len(sample) < minSample {
				sample = magnitudes(batch, l, 1)
			}
			var frame []float32
			var want float32
			for i := l; i < len(batch); i += N {
				if frame = append(frame, batch[i]); batch[i] != 0 {
					want = 1.0 / Typical
				}
			}
			if len(sample) > 0 {
				want = max(sample[len(sample)/2], 0x1p-120) / Typical
			}
			if alone := MeasureOne(frame); got != want || alone != want {
				t.Fatalf("%d rows, lane %d: step %v, and %v alone; want %v", n, l, got, alone, want)
			}
		}
	})
}

// magnitudes returns those of a lane that are finite and above 0, in order.
func magnitudes(batch []float32, lane, stride int) (found []float32) {
	for i := lane; i < len(batch); i += stride * N {
		if m := max(batch[i], -batch[i]); m > 0 && m < inf {
			found = append(found, m)
		}
	}
	slices.Sort(found)
	return found
}

// received returns what BPSK gives at about the threshold of a turbo code.
func received(rows int) []float32 {
	r := rand.New(rand.NewPCG(2, 2))
	batch := make([]float32, rows*N)
	for i := range batch {
		batch[i] = float32(1-2*r.IntN(2)) + float32(1.15*r.NormFloat64())
	}
	return batch
}

func TestMeasureIsNotThrown(t *testing.T) {
	const rows, median = 6144, 1.11 // of |1 + 1.15 z|
	for name, spoil := range map[string]func(row int, v float32) float32{
		"a tenth huge":     func(row int, v float32) float32 { return pick(row%10 == 0, 1e30, v) },
		"a tenth tiny":     func(row int, v float32) float32 { return pick(row%10 == 0, 1e-30, v) },
		"half certain":     func(row int, v float32) float32 { return pick(row < rows/2, -inf, v) },
		"nearly all lost":  func(row int, v float32) float32 { return pick(row > 100, 0, v) },
		"the sample, lost": func(row int, v float32) float32 { return pick(row%sampleStride(rows) == 0, 0, v) },
	} {
		batch := received(rows)
		for i, v := range batch {
			batch[i] = spoil(i/N, v)
		}
		var step Step
		New().Measure(&step, batch)
		// The median of 36 such values has a standard deviation of 0.18.
		for l, s := range step {
			if math.Abs(float64(s*Typical-median)) > 4*0.18 {
				t.Errorf("%s: lane %d has a typical value of %v", name, l, s*Typical)
			}
		}
	}
}

func pick[T any](first bool, a, b T) T {
	if first {
		return a
	}
	return b
}

// Only the rounding of float32 differs between amplitudes. It moves a value of
// about 40 units by 1e-5 or so, and so that share of them across a boundary.
func TestAmplitudeHardlyMatters(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		o, batch := New(), received(3000)
		want, got, atOnce := make([]int16, len(batch)), make([]int16, len(batch)), make([]int16, len(batch))
		var step, stepAtOnce Step
		o.QuantiseTimes(want, &step, batch, 1)
		for _, gain := range []float32{1e-20, 0.01, 1000, 1e20} {
			scaled := slices.Clone(batch)
			for i := range scaled {
				scaled[i] *= gain
			}
			o.Measure(&step, scaled)
			o.Quantise(got, scaled, &step)
			if o.QuantiseTimes(atOnce, &stepAtOnce, batch, gain); step != stepAtOnce || !slices.Equal(got, atOnce) {
				t.Errorf("QuantiseTimes with %v differs from its three steps", gain)
			}
			moved := 0
			for i := range got {
				moved += int(max(got[i]-want[i], want[i]-got[i]))
			}
			t.Logf("at amplitude %v, %d of %d values moved", gain, moved, len(got))
			if moved > 5 {
				t.Error("that is more than rounding explains")
			}
		}
	})
}

// Products that overflow, vanish or are NaN take different paths on each processor.
func TestQuantiseEqualsItsTwinAtTheExtremes(t *testing.T) {
	inf := float32(math.Inf(1))
	sizes := []float32{0, 1e-45, 1e-30, 0.5, 1, 1.5, 2.5, 32766.5, 32767.5, 65536, 0x1p31, 1e30, inf, float32(math.NaN())}
	var batch []float32
	for _, size := range sizes {
		batch = append(append(batch, slices.Repeat([]float32{size}, N)...), slices.Repeat([]float32{-size}, N)...)
	}
	var perUnit [N]float32
	copy(perUnit[:], slices.Repeat(sizes, 3))
	testkit.EachISA(t, func(t *testing.T) {
		for _, gain := range []float32{1, 1e-30, 1e30} {
			got, want := make([]int16, len(batch)), make([]int16, len(batch))
			New().quantise(got, batch, gain, perUnit)
			quantise(want, batch, gain, perUnit)
			for i := range want {
				if got[i] != want[i] {
					t.Fatalf("%v times %v times %v gives %d, not %d", batch[i], gain, perUnit[i%N], got[i], want[i])
				}
			}
		}
	})
}
