package scatter_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/scatter"
)

func shuffledTargets(rng *rand.Rand, n int) []scatter.Target {
	targets := make([]scatter.Target, n)
	for i, row := range rng.Perm(n) {
		targets[i] = scatter.Target{Row: int32(row), Limit: []int16{math.MaxInt16, 50, 1}[i%3]}
	}
	return targets
}

func TestQuantiseEqualsItsSteps(t *testing.T) {
	inf := float32(math.Inf(1))
	extremes := []float32{inf, -inf, 1e30, -1e30, 1e-44, -1e-44, 1e-3, -1e-3, float32(math.Copysign(0, -1))}
	testkit.EachISA(t, func(t *testing.T) {
		ops, rng := lanes.New(), rand.New(rand.NewPCG(1, 2))
		for _, c := range []struct{ n, frames, oneIn int }{
			{1, 32, 1}, {15, 1, 1}, {127, 32, 1}, {128, 32, 1}, {128, 32, 200}, {1001, 32, 2}, {1001, 31, 1}, {1001, 32, 50},
		} {
			frames, batch := testkit.Fenced[float32](t, c.n*c.frames), make([]float32, c.n*lanes.N)
			for i := range frames {
				if rng.IntN(c.oneIn) == 0 {
					if frames[i] = float32(rng.NormFloat64()); rng.IntN(8) == 0 {
						frames[i] = extremes[rng.IntN(len(extremes))]
					}
				}
			}
			targets := shuffledTargets(rng, c.n)
			got, want := testkit.Fenced[int16](t, len(batch)), make([]int16, len(batch))
			if !scatter.New(targets).Quantise(got, frames) {
				t.Errorf("%+v: a NaN where there is none", c)
			}
			var step lanes.Step
			ops.Transpose(batch, frames)
			ops.Measure(&step, batch)
			ops.Quantise(want, batch, &step)
			for i, row := range lanes.Rows(want) {
				for l, q := range row {
					row[l] = min(max(q, -targets[i].Limit), targets[i].Limit)
				}
				if !slices.Equal(lanes.Rows(got)[targets[i].Row][:], row[:]) {
					t.Fatalf("%+v: value %d differs", c, i)
				}
			}
		}
	})
}

func TestQuantiseFindsANaNAnywhere(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		const n = 19
		quantiser := scatter.New(shuffledTargets(rand.New(rand.NewPCG(1, 2)), n))
		for at := range n * lanes.N {
			frames := slices.Repeat([]float32{1}, n*lanes.N)
			if frames[at] = float32(math.NaN()); quantiser.Quantise(make([]int16, len(frames)), frames) {
				t.Fatalf("the NaN at %d is not reported", at)
			}
		}
	})
}

func BenchmarkQuantise(b *testing.B) {
	const n = 3072
	rng := rand.New(rand.NewPCG(1, 2))
	frames, fixed := lanes.Make[float32](n*lanes.N), lanes.Make[int16](n*lanes.N)
	for i := range frames {
		frames[i] = float32(rng.NormFloat64())
	}
	quantiser := scatter.New(shuffledTargets(rng, n))
	for b.Loop() {
		quantiser.Quantise(fixed, frames)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/row")
}
