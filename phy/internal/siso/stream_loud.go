package siso

import (
	"math"
	"slices"
)

// isLoud reports whether half of an even sample of a range's LLRs are too large
// for probabilities in float32. Max-log is the limit of MAP on those.
func isLoud(llrs []float32) bool {
	balance := 0
	// An odd stride visits both outputs of a code of rate 1/2.
	for i, stride := 0, len(llrs)/(2*sampleRows)|1; i < len(llrs); i += stride {
		switch m := magnitude(llrs[i]); {
		case m == 0 || m >= known:
		case m < loud:
			balance--
		default:
			balance++
		}
	}
	return balance > 0
}

// metrics are α or β of a stream: probabilities, or their logarithms.
type metrics struct {
	values []float32
	logs   bool
}

func (m *metrics) set(from metrics) {
	m.logs = from.logs
	copy(m.values, from.values)
}

// as returns the values in either form. Only one stream ever changes form.
func (m *metrics) as(logs bool, states int) []float32 {
	if m.logs != logs {
		peak := slices.Max(m.values[:states])
		for s, v := range m.values[:states] {
			if logs {
				m.values[s] = logRatio(above(v, floor), peak)
			} else {
				m.values[s] = exp2((v-peak)*math.Log2E) * walkCeiling
			}
		}
	}
	m.logs = logs
	return m.values
}
