package interval

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// atMost sums the binomial distribution term by term.
func atMost(events int, trials, p float64) (sum float64) {
	logTerm := trials * math.Log1p(-p)
	for k := range events + 1 {
		sum += math.Exp(logTerm)
		logTerm += math.Log((trials - float64(k)) / float64(k+1) * p / (1 - p))
	}
	return sum
}

func TestBinomialLeavesTwoAndAHalfPercentOnEachSide(t *testing.T) {
	for _, trials := range []float64{3, 100, 1e4, 1e6, 1e8, 1e10, 1e13} {
		for _, events := range []int{0, 1, 2, 99, 5000} {
			if float64(events) >= trials {
				continue
			}
			low, high := Binomial(float64(events), trials)
			if p := atMost(events, trials, high); math.Abs(p-tail) > 1e-5 {
				t.Errorf("%d in %g: %v lies beyond the high end", events, trials, p)
			}
			if p := 1 - atMost(events-1, trials, low); events > 0 && math.Abs(p-tail) > 1e-5 || events == 0 && low != 0 {
				t.Errorf("%d in %g: %v lies beyond the low end %v", events, trials, p, low)
			}
		}
	}
}

func TestLargeCountsFollowTheNormalLaw(t *testing.T) {
	for _, events := range []float64{1e5, 1e6, 9e6, 1e9} {
		for _, p := range []float64{0.9, 0.5, 1e-2, 1e-6} {
			trials := events / p
			low, high := Binomial(events, trials)
			want := distuv.UnitNormal.Quantile(1-tail) * math.Sqrt(p*(1-p)/trials)
			if math.Abs((p-low)/want-1) > 0.02 || math.Abs((high-p)/want-1) > 0.02 {
				t.Errorf("%g in %g: from %g to %g, want ±%g", events, trials, low, high, want)
			}
		}
	}
}

func TestClusteredAtItsExtremes(t *testing.T) {
	// Frames of 50 bits that are all right or all wrong are single trials.
	wantLow, wantHigh := Binomial(20, 1000)
	if low, high := Clustered(20*50, 20*50*50, 1000*50, 1000); math.Abs(low/wantLow-1) > 1e-9 || math.Abs(high/wantHigh-1) > 1e-9 {
		t.Errorf("whole frames: from %v to %v, want %v to %v", low, high, wantLow, wantHigh)
	}
	// Lone errors are independent ones.
	wantLow, wantHigh = Binomial(20, 1e6*50)
	if low, high := Clustered(20, 20, 1e6*50, 1e6); math.Abs(low/wantLow-1) > 1e-3 || math.Abs(high/wantHigh-1) > 1e-3 {
		t.Errorf("lone errors: from %v to %v, want %v to %v", low, high, wantLow, wantHigh)
	}
	for _, c := range [][4]float64{{0, 0, 0, 0}, {0, 0, 50, 1}, {3, 9, 50, 1}, {100, 5000, 100, 2}, {6, 18, 100, 2}} {
		if low, high := Clustered(c[0], c[1], c[2], c[3]); !(0 <= low && low < high && high <= 1) {
			t.Errorf("%v: from %v to %v", c, low, high)
		}
	}
}
