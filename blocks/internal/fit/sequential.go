package fit

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/phy/trellis"
)

// Verdict is what the values examined so far have shown.
type Verdict int

// The verdicts.
const (
	undecided Verdict = iota
	fits
	// Noise says that the values fit the code no better than coin tosses would.
	Noise
	// Inverted says that they fit it better with all their signs changed.
	Inverted
)

// logOddsThreshold is the logarithm of the odds, a million to one, that end a test.
const logOddsThreshold = 6 * math.Ln10

// Constituent is a convolutional code, with what a decoder knows of its input.
type Constituent struct {
	Code *trellis.Code
	// Frame is nil on a stream.
	Frame *trellis.Frame
	// Lead is the number of steps at a stream's start that are not examined.
	Lead int
	// Information returns the least information, in bits, that the given numbers of steps and
	// unerased values must carry for the message to be decoded.
	Information func(steps, values int) float64
}

// A sequentialTest is Wald's sequential test between a codeword, an inverted codeword and
// noise. The codeword is taken to have crossed the worst channel whose capacity
// is enough for it. That needs no knowledge of the amplitude or the puncturing,
// and any channel over which the code can be decoded gives even stronger evidence for a codeword.
type sequentialTest struct {
	Constituent
	pass       *forwardPass
	magnitudes magnitudes
	means      []float64

	// odds are the logarithms of the likelihood ratios against noise of the
	// values as they are, and inverted. Each has an entry for that worst channel
	// and, where a frame's ends are known, for LLRs 2 and 4 times as large: the
	// few bits there then tell the polarity of a strong signal sooner.
	odds [2][]float64
	// withoutEnds is the first of the odds with no state taken as known. The ends of
	// a short frame are much alike in many codes, and would hide a mismatch in the rest.
	withoutEnds float64
}

func newSequentialTest(c Constituent) *sequentialTest {
	t := &sequentialTest{Constituent: c, pass: newForwardPass(c.Code)}
	channels := 1
	if t.knowsStart() {
		channels = 3
	}
	t.odds = [2][]float64{make([]float64, channels), make([]float64, channels)}
	return t
}

// knowsStart is false for a stream, which may be received from somewhere in its middle.
func (t *sequentialTest) knowsStart() bool {
	return t.Frame != nil && t.Frame.Termination() != trellis.TailBiting
}

// passes is the number of times that examine runs through a segment.
func (t *sequentialTest) passes() int {
	if t.knowsStart() {
		return 2*len(t.odds[0]) + 1
	}
	return 2
}

// fitsBetweenEnds says that only a frame's ends are still in doubt.
func (t *sequentialTest) fitsBetweenEnds() bool {
	return t.withoutEnds > logOddsThreshold
}

// examine adds a segment's evidence. After a verdict the next test begins.
func (t *sequentialTest) examine(p segment) Verdict {
	t.magnitudes.take(p.values)
	gain, ok := t.magnitudes.gainFor(t.Information(len(p.values)/t.Code.Outputs(), t.magnitudes.count))
	if !ok {
		return undecided
	}
	for channel := range t.odds[0] {
		t.means = t.means[:0]
		for _, v := range p.values {
			t.means = append(t.means, mean(math.Ldexp(gain, channel)*finite(v)))
		}
		ratio := t.pass.logRatio(p, t.means)
		t.odds[0][channel] += ratio
		if channel == 0 {
			if p.fromZero || p.tail > 0 {
				ratio = t.pass.logRatio(segment{}, t.means)
			}
			t.withoutEnds += ratio
		}
		for i := range t.means {
			t.means[i] = -t.means[i]
		}
		t.odds[1][channel] += t.pass.logRatio(p, t.means)
	}
	verdict := t.verdict()
	if verdict != undecided {
		clear(t.odds[0])
		clear(t.odds[1])
		t.withoutEnds = 0
	}
	return verdict
}

func (t *sequentialTest) verdict() Verdict {
	asReceived, inverted := slices.Max(t.odds[0]), slices.Max(t.odds[1])
	switch {
	case inverted > max(asReceived+logOddsThreshold, logOddsThreshold/2):
		return Inverted
	case min(asReceived, t.withoutEnds) < -logOddsThreshold:
		return Noise
	case min(asReceived, t.withoutEnds) > logOddsThreshold && (asReceived > inverted+logOddsThreshold || !t.knowsStart()):
		return fits
	}
	return undecided
}
