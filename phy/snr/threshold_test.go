package snr_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/softflow-fec/softflow/phy/snr"
)

func TestGainAtThresholdIsTheTrueOneThere(t *testing.T) {
	const amplitude = 37
	rng, values := rand.New(rand.NewPCG(1, 1)), make([]float32, 40000)
	for _, rate := range []float64{1.0 / 2, 1.0 / 6} {
		sigma := amplitude / math.Sqrt(math.Pow(10, 0.1)*(math.Exp2(2*rate)-1))
		for i := range values {
			values[i] = float32(amplitude + sigma*rng.NormFloat64())
		}
		// The root of the power of n values is off by at most 1/√(2n), which is 0.35%.
		if got, want := snr.GainAtThreshold(values, rate), 2*amplitude/(sigma*sigma); math.Abs(got/want-1) > 0.015 {
			t.Errorf("rate %.2f: the gain is %v, want %v", rate, got, want)
		}
	}
}

func ExampleGainAtThreshold() {
	fmt.Printf("%.3f\n", snr.GainAtThreshold([]float32{30, -50, 0, 10, -70}, 1.0/3))
	// Output: 0.050
}
