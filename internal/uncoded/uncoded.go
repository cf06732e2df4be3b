// Package uncoded gives the bit error rate of the Gray modulations with no code,
// in closed form, for a receiver that decides on the nearest point.
package uncoded

import (
	"math"
	"math/bits"
	"strings"
)

// Q is the probability that a standard Gaussian exceeds x.
func Q(x float64) float64 { return math.Erfc(x/math.Sqrt2) / 2 }

// A channel gives the probability that noise carries a symbol across one decision
// boundary at a squared distance of c·N0, and across both of two perpendicular ones.
type channel struct {
	one  func(c float64) float64
	both func(c1, c2 float64) float64
}

func gaussianTail(c float64) float64 { return Q(math.Sqrt(2 * c)) }

var channels = map[string]channel{
	"awgn": {gaussianTail, func(c1, c2 float64) float64 { return gaussianTail(c1) * gaussianTail(c2) }},
	"rayleigh": {
		// (1 - √(c/(1+c)))/2, in a form that does not cancel for large c.
		func(c float64) float64 { return 1 / (2 * (1 + c + math.Sqrt(c*(1+c)))) },
		func(c1, c2 float64) float64 {
			part := func(a, b float64) float64 { return math.Sqrt(a/(1+a)) * math.Atan(math.Sqrt((1+a)/b)) }
			return max(0.25-(part(c1, c2)+part(c2, c1))/(2*math.Pi), 0)
		},
	},
}

// BER returns the bit error rate at an Eb/N0 in dB, for the names of a
// modulation and of a channel's block type. It reports whether it knows both.
func BER(modulation, channelType string, ebn0 float64) (ber float64, ok bool) {
	ch, ok := channels[strings.ToLower(channelType)]
	if !ok {
		return 0, false
	}
	snr := math.Pow(10, ebn0/10)
	switch strings.ToLower(modulation) {
	case "bpsk", "qpsk":
		return ch.one(snr), true
	case "8psk":
		return ch.psk8(snr), true
	case "16qam":
		return ch.qam(2, snr), true
	case "64qam":
		return ch.qam(3, snr), true
	case "256qam":
		return ch.qam(4, snr), true
	}
	return 0, false
}

// psk8 is the BER of Gray 8-PSK. Two bits are each decided by an axis, and the third
// by the exclusive or of the two diagonals. Of each pair of boundaries, one is π/8
// from the point.
func (ch channel) psk8(snr float64) float64 {
	sin, cos := math.Sincos(math.Pi / 8)
	near, far := 3*snr*sin*sin, 3*snr*cos*cos
	return 2 * (ch.one(near) + ch.one(far) - ch.both(near, far)) / 3
}

// qam is the BER of Gray QAM with n bits on each axis. Crossing a threshold changes
// the number of wrong bits by one, up or down. By symmetry it sums only over the
// thresholds above the point, and doubles the sum.
func (ch channel) qam(n int, snr float64) float64 {
	levels := 1 << n
	unit := 3 * float64(n) * snr / float64(levels*levels-1)
	wrong := func(sent, decided int) int {
		x := uint(sent ^ decided)
		return bits.OnesCount(x ^ x>>1)
	}
	var sum float64
	for sent := range levels {
		for to := sent + 1; to < levels; to++ {
			distance := float64(2*(to-sent) - 1)
			sum += float64(wrong(sent, to)-wrong(sent, to-1)) * ch.one(distance*distance*unit)
		}
	}
	return 2 * sum / float64(n*levels)
}
