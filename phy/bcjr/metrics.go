package bcjr

// metrics holds α or β by state. The scale is the logarithm of the factor that
// rescaling has taken out: natural in logDomain, binary in linearDomain.
type metrics struct {
	of    []float64
	scale float64
}

func newMetrics(states int) metrics { return metrics{of: make([]float64, states)} }

// anyState makes a start uniform.
const anyState = -1

func fill[T any](s []T, v T) {
	for i := range s {
		s[i] = v
	}
}

// A stack holds the β that the backward pass leaves for the forward pass.
type stack struct {
	values []float64 // each β, then its scale
	times  []int32
}

func (s *stack) reserve(count, states int) {
	s.values = make([]float64, 0, count*(states+1))
	s.times = make([]int32, 0, count)
}

func (s *stack) push(t int, beta *metrics) {
	s.values = append(append(s.values, beta.of...), beta.scale)
	s.times = append(s.times, int32(t))
}

// pop loads β at time t, if it was kept.
func (s *stack) pop(t int, beta *metrics) bool {
	top := len(s.times) - 1
	if top < 0 || int(s.times[top]) != t {
		return false
	}
	start := top * (len(beta.of) + 1)
	copy(beta.of, s.values[start:])
	beta.scale = s.values[len(s.values)-1]
	s.values, s.times = s.values[:start], s.times[:top]
	return true
}
