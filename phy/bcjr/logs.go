package bcjr

import (
	"math"
	"math/bits"
)

// logDomain is the domain of logarithms, where + multiplies. Any input fits it.
type logDomain struct{ *arithmetic }

func (l *logDomain) start(m *metrics, state int) {
	m.scale = 0
	clear(m.of)
	if state != anyState {
		fill(m.of, impossible)
		m.of[state] = 0
	}
}

func (l *logDomain) branchMetrics(s *step) {
	for i, label := range s.labels {
		s.gamma[i] = l.branchMetric(s, label, 0)
	}
}

// branchMetric returns γ without the bits in omit. Only bits that contradict
// their LLR count, so a huge LLR leaves the likely paths exact.
func (l *logDomain) branchMetric(s *step, label, omit uint) float64 {
	gamma := 0.0
	for wrong := (label ^ s.hard) &^ omit; wrong != 0; wrong &= wrong - 1 {
		gamma -= math.Abs(s.llr[bits.TrailingZeros(wrong)])
	}
	return l.gamma.below(gamma)
}

func (l *logDomain) backward(s *step, earlier, later *metrics) {
	fill(earlier.of, impossible)
	for _, b := range s.branches {
		l.accumulate(&earlier.of[b.from], later.of[b.to]+s.gamma[b.label])
	}
	earlier.scale = later.scale + rescaleLogs(earlier.of, l.beta)
}

func (l *logDomain) forward(s *step, earlier, later *metrics) {
	fill(later.of, impossible)
	for _, b := range s.branches {
		l.accumulate(&later.of[b.to], earlier.of[b.from]+s.gamma[b.label])
	}
	later.scale = earlier.scale + rescaleLogs(later.of, l.alpha)
}

// rescaleLogs keeps only each state's distance from the best, which it returns.
func rescaleLogs(of []float64, w word) float64 {
	best := impossible
	for _, v := range of {
		if v > best { // the builtin max handles NaN, and takes several times as long
			best = v
		}
	}
	for s, v := range of {
		of[s] = w.below(v - best)
	}
	return best
}

func (l *logDomain) addBitOdds(s *step, alpha, beta *metrics, bits []odds, first int) {
	fill(s.alphaBeta, impossible)
	for _, b := range s.branches {
		l.accumulate(&s.alphaBeta[b.label], alpha.of[b.from]+beta.of[b.to])
	}
	scale := alpha.scale + beta.scale
	for i := first; i < len(bits); i++ {
		for j, label := range s.labels {
			l.accumulate(&bits[i][label>>i&1], s.alphaBeta[j]+l.branchMetric(s, label, s.own[i])+scale)
		}
	}
}

func (l *logDomain) accumulate(total *float64, term float64) {
	if *total != impossible {
		term = l.sum(*total, term)
	}
	*total = term
}
