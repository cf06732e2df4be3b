package bcjr

import (
	"math"
	"math/bits"

	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/internal/maxstar"
)

// linearDomain is the domain of probabilities, rescaled by powers of two. Within the
// bounds below no α·γ·β overflows or underflows, so 0 means impossible.
type linearDomain struct {
	outOfRange  bool      // a value has left the bounds, so the results are invalid
	oddsAgainst []float64 // by bit of a label: e^-|L|, the odds against its LLR
	count       *operations
}

const (
	topExponent = 490 // of the best state's α or β
	topMetric   = 1 << topExponent
	minMetric   = 0x1p-300 // any other state's, unless it is 0
	maxLLRSum   = 277      // of the finite magnitudes in a step, so that γ ≥ 2^-400
)

func (*linearDomain) start(m *metrics, state int) {
	m.scale = 0
	fill(m.of, topMetric)
	if state != anyState {
		clear(m.of)
		m.of[state] = topMetric
	}
}

func (l *linearDomain) branchMetrics(s *step) {
	total := 0.0
	for i, llr := range s.llr {
		switch llr = math.Abs(llr); llr {
		case 0:
			l.oddsAgainst[i] = 1
		case certain:
			l.oddsAgainst[i] = 0
		default:
			l.oddsAgainst[i] = elementary.Exp(-llr)
			total += llr
		}
	}
	l.outOfRange = l.outOfRange || total > maxLLRSum
	for i, label := range s.labels {
		s.gamma[i] = l.branchMetric(s, label, 0)
	}
}

// branchMetric returns γ without the bits in omit.
func (l *linearDomain) branchMetric(s *step, label, omit uint) float64 {
	gamma := 1.0
	for wrong := (label ^ s.hard) &^ omit; wrong != 0; wrong &= wrong - 1 {
		gamma *= l.oddsAgainst[bits.TrailingZeros(wrong)]
	}
	return gamma
}

func (l *linearDomain) backward(s *step, earlier, later *metrics) {
	multiplyBackward(earlier.of, later.of, s.branches, s.gamma, l.count)
	earlier.scale = later.scale + l.rescale(earlier.of)
}

func (l *linearDomain) forward(s *step, earlier, later *metrics) {
	multiplyForward(later.of, earlier.of, s.branches, s.gamma, l.count)
	later.scale = earlier.scale + l.rescale(later.of)
}

// multiplyBackward multiplies later by the matrix that has a weight for each branch.
func multiplyBackward(earlier, later []float64, branches []branch, weights []float64, count *operations) {
	clear(earlier)
	for _, b := range branches {
		earlier[b.from] += float64(later[b.to] * weights[b.label])
	}
	count.add(len(branches), len(branches)-len(earlier))
}

// multiplyForward multiplies earlier by the transpose of that matrix.
func multiplyForward(later, earlier []float64, branches []branch, weights []float64, count *operations) {
	clear(later)
	for _, b := range branches {
		later[b.to] += float64(earlier[b.from] * weights[b.label])
	}
	count.add(len(branches), len(branches)-len(later))
}

func (l *linearDomain) rescale(of []float64) (exponent float64) {
	exponent, fits := rescaleLinear(of, l.count)
	l.outOfRange = l.outOfRange || !fits
	return exponent
}

// rescaleLinear divides by the power of two that brings the best state to the top.
func rescaleLinear(of []float64, count *operations) (exponent float64, fits bool) {
	// The bits of positive floats are ordered as they are, and compare faster.
	// Less 1, those of 0 wrap around.
	most, least := uint64(0), uint64(math.MaxUint64)
	for _, v := range of {
		most, least = max(most, math.Float64bits(v)), min(least, math.Float64bits(v)-1)
	}
	_, e := math.Frexp(math.Float64frombits(most))
	e = max(e-topExponent, -1023)
	factor := math.Ldexp(1, -e)
	for s := range of {
		of[s] *= factor
	}
	count.add(len(of), 0)
	return float64(e), math.Float64frombits(least+1)*factor >= minMetric
}

func (l *linearDomain) addBitOdds(s *step, alpha, beta *metrics, bits []odds, first int) {
	clear(s.alphaBeta)
	for _, b := range s.branches {
		s.alphaBeta[b.label] += float64(alpha.of[b.from] * beta.of[b.to])
	}
	l.count.add(len(s.branches), len(s.branches)-len(s.alphaBeta))
	scale := float64(math.Ln2 * (alpha.scale + beta.scale))
	for i := first; i < len(bits); i++ {
		var sum [2]float64
		for j, label := range s.labels {
			sum[label>>i&1] += float64(s.alphaBeta[j] * l.branchMetric(s, label, s.own[i]))
		}
		l.count.add(len(s.labels), len(s.labels)-2)
		l.outOfRange = l.outOfRange || sum[0]+sum[1] == 0 // certain inputs contradict each other
		for bit, p := range sum {
			bits[i][bit] = maxstar.Exact(bits[i][bit], elementary.Log(p)+scale)
		}
	}
}
