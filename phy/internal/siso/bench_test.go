package siso

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/interleave"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func benchmark[T Value](b *testing.B, build constructor[T], typical float64, code string, k int) {
	f := newFrame(b, code, k, trellis.Zero)
	d, err := build(f, Config{Parallel: true, Scale: 0.75})
	if err != nil {
		b.Fatal(err)
	}
	l, rng := newLLRs[T](f), rand.New(rand.NewPCG(1, 2))
	for i := range l.Channel {
		l.Channel[i] = T(typical * (1 + rng.NormFloat64()))
	}
	l.Posterior, l.CodeExtrinsic = nil, nil
	for b.Loop() {
		if err := d.Decode(l); err != nil {
			b.Fatal(err)
		}
	}
	perStep := float64(b.Elapsed().Nanoseconds()) / float64(b.N*f.Steps())
	b.ReportMetric(perStep, "ns/step")
	b.ReportMetric(1e3*lanes.N*float64(f.Code().Inputs())/perStep, "Mb/s")
}

// BenchmarkCodes sets each code with kernels of its own beside one without.
func BenchmarkCodes(b *testing.B) {
	for _, code := range []string{
		"1,5/7", "5,7", "5,7,7", "5,7,7,5", "1,15/13", "1,17/13", "15,17", "13,15,17", "1,15/13,17/13", "15,17,13,11",
		"1,33/23", "1,21/37", "23,33", "25,33,37", "1,33/23,25/23,37/23", "25,27,33,37", "171,133", "561,753", "23,35,0;0,5,13",
	} {
		b.Run("max-log/"+code, func(b *testing.B) { benchmark(b, NewMaxLog, lanes.Typical, code, 1024) })
		b.Run("map/"+code, func(b *testing.B) { benchmark(b, NewMAP, 2, code, 1024) })
	}
}

// BenchmarkPair times an iteration that is neither first nor last. On a shared
// machine, the fastest call shows what the kernels do with a core to themselves.
func BenchmarkPair(b *testing.B) {
	const k = 6144
	f, permutation := newFrame(b, "lte", k, trellis.Zero), testkit.Must(interleave.Permutation("qpp", k))
	for _, level := range isa.Available() {
		b.Run(level.String(), func(b *testing.B) {
			b.Setenv(isa.Env, level.String())
			pair, decisions := testkit.Must(NewPair([2]*trellis.Frame{f, f}, permutation)), make([]uint32, k)
			if pair == nil {
				b.Skip("it has no kernels for a pair")
			}
			fastest := time.Hour
			for b.Loop() {
				start := time.Now()
				pair.Iterate(false, [2]float64{0.75, 0.75}, decisions, false)
				fastest = min(fastest, time.Since(start))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(2*k*b.N), "ns/step")
			b.ReportMetric(float64(fastest)/(2*k), "fastest-ns/step")
		})
	}
}
