package sova_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/oracle"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// decodeStream feeds steps of k priors and n channel values in pieces of a size.
func decodeStream(t *testing.T, s *sova.Stream, channel, prior []float32, k, n, piece int) *llrs {
	t.Helper()
	var all llrs
	l := llrs{Posterior: []float32{}, Extrinsic: []float32{}, CodeExtrinsic: []float32{}}
	for at, steps := 0, len(channel)/n; at < steps; at += piece {
		to, decode := at+piece, s.Decode
		if to >= steps {
			to, decode = steps, s.Finish
		}
		l.Channel, l.Prior = channel[at*n:to*n], prior[at*k:to*k]
		if err := decode(&l); err != nil {
			t.Fatal(err)
		}
		all.Posterior, all.Extrinsic = append(all.Posterior, l.Posterior...), append(all.Extrinsic, l.Extrinsic...)
		all.CodeExtrinsic = append(all.CodeExtrinsic, l.CodeExtrinsic...)
		if held := to - len(all.Posterior)/k; held > s.Delay() {
			t.Fatalf("%d steps are held, with a stated delay of %d", held, s.Delay())
		}
	}
	return &all
}

func TestAStreamIsAnOpenFrame(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, config := range []sova.Config{{Parallel: true}, {Rule: sova.Battail, Depth: 9, Threshold: 20}} {
		for _, steps := range []int{1, 59, 300, 301, 9000} {
			f := oracle.Frame("1,5/7", steps, trellis.Open)
			channel, prior := send(f, testkit.RandomBits(1, steps), 2), gaussians(r, steps)
			for i, noise := range gaussians(r, len(channel)) {
				channel[i] += noise
			}
			s := testkit.Must(sova.NewStream(f.Code(), config, 1))
			got, want := decodeStream(t, s, channel, prior, 1, 2, steps), decode(t, f, config, channel, prior)
			agree(t, "Posterior", got.Posterior, convert[float64](want.Posterior))
			agree(t, "Extrinsic", got.Extrinsic, convert[float64](want.Extrinsic))
			agree(t, "CodeExtrinsic", got.CodeExtrinsic, convert[float64](want.CodeExtrinsic))
			for _, piece := range []int{1, 777} {
				if !equal(decodeStream(t, s, channel, prior, 1, 2, piece), got) {
					t.Errorf("%d steps in pieces of %d give other values", steps, piece)
				}
			}
		}
	}
}

func TestStreamsSideBySideAreStreamsAlone(t *testing.T) {
	const steps = 700
	r, code := rand.New(rand.NewPCG(4, 4)), testkit.Must(trellis.Parse("1,0,7/5;0,1,1"))
	channel, prior := gaussians(r, 3*steps*lanes.N), gaussians(r, 2*steps*lanes.N)
	var alone []float32
	for l := range lanes.N {
		s := testkit.Must(sova.NewStream(code, sova.Config{}, 1))
		alone = append(alone, decodeStream(t, s, channel[l*3*steps:][:3*steps], prior[l*2*steps:][:2*steps], 2, 3, steps).Posterior...)
	}
	testkit.EachISA(t, func(t *testing.T) {
		s := testkit.Must(sova.NewStream(code, sova.Config{}, lanes.N))
		if got := decodeStream(t, s, fenced(t, channel), fenced(t, prior), 2*lanes.N, 3*lanes.N, 333); !slices.Equal(got.Posterior, fenced(t, alone)) {
			t.Error("the posteriors differ")
		}
	})
}
