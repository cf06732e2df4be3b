package papers_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// wantFER simulates until so many errors, and compares with a rate that rests on theirErrors.
func wantFER(t *testing.T, want, theirErrors float64, errors int64, flow string, vars ...string) {
	t.Helper()
	fer := flowtest.Run(t, flow, runtime.Options{Seed: 1, Stop: graph.Stop{Errors: errors}}, vars...).Counts[0].FER()
	// The logarithm of a rate that rests on n errors has the variance (1-p)/n.
	off := math.Log(fer/want) / math.Sqrt((1-want)*(1/theirErrors+1/float64(errors)))
	if t.Logf("%v: FER %.3g, %.1f sigma from %.3g", vars, fer, off, want); math.Abs(off) > 3 {
		t.Fail()
	}
}

// The curve of aff3ct/error_rate_references for RS(255,223) on hard decisions, with 1000 frame errors a point.
func TestReedSolomonCurve(t *testing.T) {
	for ebn0, published := range map[string]float64{"5.4": 0.216, "5.8": 2.27e-2, "6": 4.95e-3} {
		wantFER(t, published, 1000, 200, "reed-solomon", "ebn0="+ebn0)
	}
}

// A word fails if more than t of its symbols are wrong. Its message is then still right only if all
// of those are check symbols, which for these codes happens less than once in 400 times.
func TestReedSolomonFollowsTheBinomialLaw(t *testing.T) {
	for _, c := range []struct {
		n, k, m float64
		vars    []string
	}{{63, 55, 6, []string{"n=63", "k=55"}}, {544, 514, 10, []string{"n=544", "k=514"}}} {
		bit := distuv.UnitNormal.Survival(math.Sqrt(2 * c.k / c.n * math.Pow(10, 0.575)))
		want := distuv.Binomial{N: c.n, P: 1 - math.Pow(1-bit, c.m)}.Survival((c.n - c.k) / 2)
		wantFER(t, want, math.Inf(1), 500, "reed-solomon", append(c.vars, "ebn0=5.75")...)
	}
}

// These rates come from counting the wrong bytes of each word after conv-decode, over 500 frame errors a point.
func TestConcatenatedCurveOnHardDecisions(t *testing.T) {
	for ebn0, counted := range map[string]float64{"2": 0.215, "2.1": 6.5e-2} {
		wantFER(t, counted, 500, 200, "ccsds-concatenated", "iterative=off", "ebn0="+ebn0)
	}
}

// Hard decisions are still above a FER of 1e-2 at 2.2 dB, and the feedback is below it at 2 dB.
func TestFeedbackGainsAFifthOfADecibel(t *testing.T) {
	testkit.Long(t)
	hard := flowtest.Count(t, "ccsds-concatenated", 40_000, "iterative=off", "ebn0=2.2")
	iterated := flowtest.Count(t, "ccsds-concatenated", 40_000, "ebn0=2")
	low, _ := hard.FERInterval()
	_, high := iterated.FERInterval()
	if t.Logf("the FERs are %.3g and %.3g", hard.FER(), iterated.FER()); low < 1e-2 || high > 1e-2 {
		t.Fail()
	}
}
