package papers_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/runtime"
)

// checkBER compares a count with a rate that was estimated from so many frames
// and rounded to two digits. Both estimates have the count's spread between frames.
func checkBER(t *testing.T, name string, c runtime.Count, want, wantFrames float64) {
	t.Helper()
	frames := float64(c.Frames)
	mean := float64(c.BitErrors) / frames
	sigma := math.Sqrt((c.SquaredBitErrors/frames-mean*mean)*(1/frames+1/wantFrames)) * frames / float64(c.Bits)
	rounding := math.Pow(10, math.Floor(math.Log10(want))-1) / 2
	t.Logf("%s: BER %.3g, reference %.3g ± %.2g", name, c.BER(), want, sigma)
	if math.Abs(c.BER()-want) > 3.5*sigma+rounding {
		t.Errorf("%s is out of tolerance", name)
	}
}

// Schmalen and Adrat's scheme, against a separate float64 program's 1,500 frames a point.
func TestGSMIterations(t *testing.T) {
	for ebn0, want := range map[string]struct {
		byIteration map[int]float64
		whole       float64
	}{
		"ebn0=3": {map[int]float64{1: 4.1e-1, 2: 3.4e-1, 5: 2.1e-1, 15: 7.4e-2, 100: 1.4e-2}, 1.5e-3},
		"ebn0=4": {map[int]float64{1: 3.6e-1, 2: 2.5e-1, 5: 1.1e-1, 15: 1.8e-2, 100: 1.5e-3}, 1.8e-4},
	} {
		options := runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 1500}}
		if testing.Short() {
			options.Stop.Frames = 320
		}
		counts := flowtest.Run(t, "gsm-iterative", options, ebn0, "iterations=100", "every_iteration=on").Counts
		for iteration, ber := range want.byIteration {
			checkBER(t, fmt.Sprintf("%s, iteration %d", ebn0, iteration), counts[iteration-1], ber, 1500)
		}
		checkBER(t, ebn0+", one decoder", flowtest.Count(t, "bcjr-variants", 10*options.Stop.Frames, ebn0, "k=185"), want.whole, 1500)
	}
}

// AFF3CT's reference curve has 500 frame errors a point.
func TestRSCCurveOfMaxLogBCJR(t *testing.T) {
	for _, point := range []struct{ ebn0, fer, ber float64 }{{2, 0.899, 1.07e-2}, {3, 0.319, 1.75e-3}, {4, 5.67e-2, 2.44e-4}} {
		name, wantFrames := fmt.Sprint("ebn0=", point.ebn0), 500/point.fer
		c := flowtest.Count(t, "bcjr-variants", int64(wantFrames), name, "code=1,33/23", "algorithm=max-log")
		checkBER(t, name, c, point.ber, wantFrames)
		if sigma := math.Sqrt(2 * point.fer * (1 - point.fer) / wantFrames); math.Abs(c.FER()-point.fer) > 3.5*sigma {
			t.Errorf("%s: FER %.3g, want %.3g ± %.2g", name, c.FER(), point.fer, sigma)
		}
	}
}
