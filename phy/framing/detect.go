package framing

import (
	"math"

	"github.com/softflow-fec/softflow/phy/internal/unpacked"
)

// The bytes of a transfer frame that may count frames: those of the master channel and of
// the virtual channel in TM (CCSDS 132.0-B), and the lowest of the counter in AOS (732.0-B).
const firstCounter, lastCounter = 2, 4

// RandomiserDetector tells from the contents of frames which [Randomiser] their sender used.
// Only the right one reveals runs of equal bytes, such as fill, and a counter in the header.
// Frames of random bytes have neither, and give no answer. The zero value is ready for use.
type RandomiserDetector struct {
	frames  int
	choices [LongRandomiser + 1]struct {
		sequence []byte // packed
		counters [lastCounter + 1]byte
		// score has a point for each step of a counter, and fillPoints for each frame with fill.
		score int
	}
	packed []byte
}

const fillPoints = 16

// Add takes the next frame as it was sent, without its marker and with a bit in each byte.
func (d *RandomiserDetector) Add(frame []byte) {
	d.packed = unpacked.AppendPacked(d.packed[:0], frame)
	// Random bytes have more equal neighbours than this in fewer than one frame in 10^9.
	mean := float64(len(d.packed)) / 256
	chance := int(float64(mean) + float64(6*math.Sqrt(mean)) + 6)
	for r := range d.choices {
		c := &d.choices[r]
		if len(c.sequence) < len(d.packed) {
			c.sequence = unpacked.AppendPacked(nil, Randomiser(r).Sequence(len(frame)))
		}
		equal := 0
		for i := 1; i < len(d.packed); i++ {
			if d.packed[i]^c.sequence[i] == d.packed[i-1]^c.sequence[i-1] {
				equal++
			}
		}
		if equal > chance {
			c.score += fillPoints
		}
		for i := firstCounter; i <= lastCounter && i < len(d.packed); i++ {
			count := d.packed[i] ^ c.sequence[i]
			if d.frames > 0 && count == c.counters[i]+1 {
				c.score++
			}
			c.counters[i] = count
		}
	}
	d.frames++
}

// Best returns the randomiser that explains the frames so far best.
func (d *RandomiserDetector) Best() Randomiser {
	best := ShortRandomiser // the commonest, if nothing speaks for another
	for r, c := range d.choices {
		if c.score > d.choices[best].score {
			best = Randomiser(r)
		}
	}
	return best
}

// Excludes reports whether another randomiser explains the frames better than r does, by
// more than chance would.
func (d *RandomiserDetector) Excludes(r Randomiser) bool {
	if r < NoRandomiser || r > LongRandomiser {
		return true
	}
	// On random bytes, the difference of two scores has this variance.
	variance := float64(2*(lastCounter-firstCounter+1)*d.frames) / 256
	return float64(d.choices[d.Best()].score-d.choices[r].score) > 3+float64(5*math.Sqrt(variance))
}
