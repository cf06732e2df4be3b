package identify

import (
	"errors"
	"math"
	"math/bits"

	"github.com/softflow-fec/softflow/phy/puncture"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A parityCheck is a set of offsets at which the bits that a convolutional code sends always have
// the same sum, once in each period. Counting how often the received signs obey it is far
// cheaper than decoding, so it can search a whole recording.
type parityCheck struct {
	taps []int
	// period is that of the puncturing, doubled if it is odd so that I and Q repeat too.
	period int
}

const (
	// A tile is 64 rows of values, whose signs lie side by side in words.
	rowValues  = 480
	tileValues = 64 * rowValues
	// maxSpan bounds the taps, and maxSkew is how far a swap or a stagger moves Q against I.
	maxSpan, maxSkew = 128, 4
)

// newParityCheck returns the shortest check that starts with a period.
func newParityCheck(code *trellis.Code, pattern *puncture.Pattern) (parityCheck, error) {
	plain, _ := code.FeedForward()
	steps := pattern.Period() / plain.Outputs()
	if pattern.Sent(pattern.Period()) == pattern.Period() {
		steps = 1
	}
	check := parityCheck{period: pattern.Sent(steps * plain.Outputs())}
	if check.period%2 == 1 {
		check.period *= 2
	}
	// Each code bit is a sum of message bits, given as a word. The first that is a sum of earlier
	// ones completes the check.
	lead := steps * (1 + plain.TailSteps()/steps)
	sums, err := generatorColumns(plain)
	if err != nil {
		return check, err
	}
	type row struct{ sum, taps uint64 }
	var basis [64]row // by the highest bit of sum
	for tap := range 64 {
		i := pattern.Source(pattern.Sent(lead*plain.Outputs()) + tap)
		if i >= len(sums) {
			break
		}
		r := row{sums[i], 1 << tap}
		for r.sum != 0 && basis[bits.Len64(r.sum)-1].sum != 0 {
			pivot := basis[bits.Len64(r.sum)-1]
			r = row{r.sum ^ pivot.sum, r.taps ^ pivot.taps}
		}
		if r.sum != 0 {
			basis[bits.Len64(r.sum)-1] = r
			continue
		}
		for ; r.taps != 0; r.taps &= r.taps - 1 {
			check.taps = append(check.taps, bits.TrailingZeros64(r.taps))
		}
		return check, nil
	}
	return check, errors.New("it has no parity check within 64 bits")
}

// generatorColumns returns, for each code bit of a message of up to 64 bits, the message bits
// that it depends on.
func generatorColumns(code *trellis.Code) ([]uint64, error) {
	steps := 64 / code.Inputs()
	columns := make([]uint64, steps*code.Outputs())
	message, codeword := make([]uint32, steps*code.Inputs()), make([]uint32, len(columns))
	for half := range 2 { // a message with a single 1 in each of the encoder's 32 lanes
		for i := range message {
			message[i] = uint32(uint64(1) << i >> (32 * half))
		}
		if err := trellis.NewStreamEncoder(code).Encode(codeword, message); err != nil {
			return nil, err
		}
		for i, word := range codeword {
			if code.Inverted(i % code.Outputs()) {
				word = ^word
			}
			columns[i] |= uint64(word) << (32 * half)
		}
	}
	return columns, nil
}

// A tile holds the sign of value l·rowValues + i in bit l of word i. Rows overlap, so that a
// check may start anywhere in one.
type tile struct {
	words [rowValues + maxSpan]uint64
	rows  int
}

func (t *tile) load(values []float32) {
	clear(t.words[:])
	t.rows = min(max(len(values)-maxSpan, 0)/rowValues, 64)
	for row := range t.rows {
		for i, v := range values[row*rowValues:][:len(t.words)] {
			t.words[i] |= uint64(math.Float32bits(v)>>31) << (row & 63)
		}
	}
}

// deviations returns by how many standard deviations the check's best alignment in a tile stands
// out from the mean of all. Silence obeys the check in every alignment, so none stands out.
func (c parityCheck) deviations(t *tile) float64 {
	if t.rows == 0 {
		return 0
	}
	// The parities of the even and of the odd taps, from each word on.
	var halves [2][rowValues + 2*maxSkew]uint64
	for _, tap := range c.taps {
		half := &halves[tap%2]
		for i, word := range (*[len(half)]uint64)(t.words[tap:]) {
			half[i] ^= word
		}
	}
	checks := t.rows * (rowValues / c.period)
	best, sum, alignments := 0, 0, 0
	for skew := 0; skew <= 2*maxSkew; skew += 2 {
		for phase := range c.period {
			odd := 0
			for i := phase; i < rowValues/c.period*c.period; i += c.period {
				odd += bits.OnesCount64(halves[0][i+maxSkew] ^ halves[1][i+skew])
			}
			excess := max(checks-2*odd, 2*odd-checks)
			best, sum, alignments = max(best, excess), sum+excess, alignments+1
		}
	}
	return (float64(best) - float64(sum)/float64(alignments)) / math.Sqrt(float64(checks))
}
