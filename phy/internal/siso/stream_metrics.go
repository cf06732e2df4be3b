package siso

import (
	"math"
	"slices"
)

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
