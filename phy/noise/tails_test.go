package noise

import (
	"flag"
	"math"
	"testing"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/internal/uncoded"
	"github.com/softflow-fec/softflow/lanes"
)

var samples = flag.Float64("samples", 2e7, "Gaussian samples for TestCountedTails")

// words returns the input of boxMuller for the 40-bit radius index k, which
// rises as the radius falls, and a 23-bit angle.
func words(k uint64, angle uint32) (a, b uint32) {
	return uint32(k>>9) << 1, angle<<9 | uint32(k&511)
}

func TestTransformIsBoxMuller(t *testing.T) {
	testkit.EachISA(t, func(t *testing.T) {
		kernel := kernelsFor[isa.Best()].gaussians
		var in [2 * lanes.N]uint32
		var out, zeros [2 * lanes.N]float32
		var angles [lanes.N]uint32
		random := seed(3, 0)
		for k := uint64(0); k < 1<<40+1<<32; k += k/256 + 1 {
			k := min(k, 1<<40-1)
			for l := range angles {
				angles[l] = random.next() >> 9
				in[l], in[lanes.N+l] = words(k, angles[l])
			}
			kernel(out[:], zeros[:], in[:], 1)
			r := math.Sqrt(-2 * math.Log((float64(k)+0.5)/(1<<40)))
			// Rounding u to 24 bits moves r² by up to 2^-23.
			tolerance := 2e-6*r + 0x1p-23/r
			for l, angle := range angles {
				sin, cos := math.Sincos(math.Pi * ((float64(angle)+0.5)/(1<<22) - 0.5))
				if x, y := float64(out[l]), float64(out[lanes.N+l]); !(math.Hypot(x-r*cos, y-r*sin) < tolerance) {
					t.Fatalf("k = %d, angle %d: (%v, %v), want (%v, %v)", k, angle, x, y, r*cos, r*sin)
				}
			}
		}
	})
}

// For each angle of an even grid, bisection finds how many of the 2^40 radii
// carry a sample past x. That is the tail's probability with no sampling error.
func TestExactTails(t *testing.T) {
	const angles = 512
	for _, x := range []float32{1, 2, 3, 4, 5, 6, 6.5} {
		for output := range 2 {
			var beyond float64
			for i := range uint32(angles) {
				low, high := uint64(0), uint64(1<<40)
				for low < high {
					var z [2]float32
					middle := (low + high) / 2
					if z[0], z[1] = boxMuller(words(middle, (2*i+1)*(1<<22/angles))); z[output] > x {
						low = middle + 1
					} else {
						high = middle
					}
				}
				beyond += float64(low)
			}
			ratio := beyond / angles / (1 << 40) / uncoded.Q(float64(x))
			t.Logf("output %d beyond %v sigma: %.5f of Q", output, x, ratio)
			// A relative error of 2e-6 in a sample changes the tail by x² times that.
			if math.Abs(ratio-1) > 1e-4 {
				t.Errorf("output %d passes %v sigma %v times as often as it should", output, x, ratio)
			}
		}
	}
}

// With -samples 1e11 this counts the generator's own output out to 6.5 sigma.
func TestCountedTails(t *testing.T) {
	limits := []float32{3, 4, 5, 5.5, 6, 6.5}
	counts := make([]float64, len(limits))
	values, zeros := lanes.Make[float32](96*lanes.N), lanes.Make[float32](96*lanes.N)
	batch := NewBatch(4, 0)
	total := *samples
	if testing.Short() {
		total /= 10
	}
	var n float64
	for frame := int64(0); n < total; frame += lanes.N {
		batch.Seed(4, frame)
		for range 64 {
			batch.AddGaussian(values, zeros, 1)
			n += float64(len(values))
			for _, v := range values {
				if square := v * v; square > 9 {
					for i := 0; i < len(limits) && square > limits[i]*limits[i]; i++ {
						counts[i]++
					}
				}
			}
		}
	}
	for i, x := range limits {
		want := 2 * n * uncoded.Q(float64(x))
		t.Logf("|z| > %v: %.0f of %.4g, expected %.1f", x, counts[i], n, want)
		// Four standard deviations of a Poisson count, and one for its skew.
		if math.Abs(counts[i]-want) > 4*math.Sqrt(want)+1 {
			t.Errorf("|z| > %v: %v samples, want about %v", x, counts[i], want)
		}
	}
}
