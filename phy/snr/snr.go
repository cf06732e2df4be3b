// Package snr estimates the signal and the noise in soft values of BPSK or QPSK
// from their second and fourth moments, knowing nothing of the data. That gives
// the gain which turns values of any scale into the true LLRs that MAP needs.
package snr

import (
	"math"

	"github.com/softflow-fec/softflow/lanes/elementary"
)

// The estimate of amplitude²/variance is kept within these. A small sample of a weak signal
// can look like noise alone, and a gain of 0 would erase it.
const (
	minRatio = 0.5 // Es/N0 = -6 dB
	maxRatio = 200 // 20 dB
)

// Estimator gathers values, taken as ±a plus Gaussian noise. Its zero value has
// seen none.
type Estimator struct{ count, squares, fourths float64 }

// Add takes further values. Erasures, infinities and NaN say nothing about the channel, so
// they are skipped.
func (e *Estimator) Add(values []float32) {
	count, squares, fourths := e.count, e.squares, e.fourths
	for _, v := range values {
		if square := float64(float64(v) * float64(v)); square > 0 && square <= math.MaxFloat64 {
			count, squares, fourths = count+1, squares+square, fourths+float64(square*square)
		}
	}
	*e = Estimator{count, squares, fourths}
}

// ratio returns a²/σ², from M2 = a² + σ² and M4 = a⁴ + 6a²σ² + 3σ⁴.
func (e *Estimator) ratio() float64 {
	if e.count == 0 {
		return minRatio
	}
	kurtosis := e.fourths / e.squares * e.count / e.squares
	share := math.Sqrt(min(max(3-kurtosis, 0)/2, 1)) // a²/M2
	return min(max(share/(1-share), minRatio), maxRatio)
}

// EsN0 returns the energy of a value over the noise density in dB, from -6 to 20.
// For QPSK, whose symbol is two values, add 3 dB.
func (e *Estimator) EsN0() float64 { return 10 * elementary.Log10(e.ratio()/2) }

// Gain returns 2a/σ², which turns a value into its LLR, or 1 if there were none.
func (e *Estimator) Gain() float64 {
	if e.count == 0 {
		return 1
	}
	ratio := e.ratio()
	return 2 * math.Sqrt(ratio*(1+ratio)*e.count/e.squares)
}
