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

// decisive is the logarithm of the odds, a million to one, that end a trial.
const decisive = 6 * math.Ln10

// Constituent is a convolutional code as a decoder meets it.
type Constituent struct {
	Code *trellis.Code
	// Frame is nil on a stream.
	Frame *trellis.Frame
	// Lead is the number of steps at a stream's start that are not examined.
	Lead int
	// Information returns the least information, in bits, that so many steps
	// with so many unerased values must carry for the message to be decoded.
	Information func(steps, values int) float64
}

// A trial is Wald's sequential test between a codeword, an inverted codeword and
// noise. The codeword is taken to have crossed the worst channel whose capacity
// is enough for it. That needs no knowledge of the amplitude or the puncturing,
// and every channel over which the code can be decoded speaks for it even more.
type trial struct {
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
	// a short frame are much alike in many codes, and would hide that the rest is not.
	withoutEnds float64
}

func newTrial(c Constituent) *trial {
	t := &trial{Constituent: c, pass: newForwardPass(c.Code)}
	channels := 1
	if t.knowsStart() {
		channels = 3
	}
	t.odds = [2][]float64{make([]float64, channels), make([]float64, channels)}
	return t
}

// knowsStart is false of a stream, which may have been joined on its way.
func (t *trial) knowsStart() bool {
	return t.Frame != nil && t.Frame.Termination() != trellis.TailBiting
}

// passes is the number of times that examine runs through a piece.
func (t *trial) passes() int {
	if t.knowsStart() {
		return 2*len(t.odds[0]) + 1
	}
	return 2
}

// fitsBetweenEnds says that only a frame's ends are still in doubt.
func (t *trial) fitsBetweenEnds() bool {
	return t.withoutEnds > decisive
}

// examine adds a piece's evidence. After a verdict the next trial begins.
func (t *trial) examine(p piece) Verdict {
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
				ratio = t.pass.logRatio(piece{}, t.means)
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

func (t *trial) verdict() Verdict {
	upright, inverted := slices.Max(t.odds[0]), slices.Max(t.odds[1])
	switch {
	case inverted > max(upright+decisive, decisive/2):
		return Inverted
	case min(upright, t.withoutEnds) < -decisive:
		return Noise
	case min(upright, t.withoutEnds) > decisive && (upright > inverted+decisive || !t.knowsStart()):
		return fits
	}
	return undecided
}
