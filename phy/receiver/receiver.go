// Package receiver decodes a convolutional code from a demodulator's soft values
// whose alignment is unknown: the first may fall anywhere in a step or puncturing
// period, and QPSK may be rotated, have I and Q swapped, or have OQPSK's stagger.
// It follows slips.
package receiver

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/puncture"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

const (
	minWindow, maxWindow = 128, 1 << 17
	// By how many standard deviations an alignment must beat its rivals to gain the lock, and
	// to keep it.
	lockDeviations, keepDeviations = 3.5, 1.5
	// maxFailedWindows is how many windows in a row must fail before the lock is given up.
	maxFailedWindows = 3
	// chunkValues bounds the values taken in at a time, and with that the memory.
	chunkValues = 1 << 16
)

// Config holds the choices for a receiver. The zero value is a good one.
type Config struct {
	// Pattern is the puncturing, or nil for none.
	Pattern *puncture.Pattern
	// Window is how many values are tested at a time. A longer one locks on a
	// weaker signal, a shorter one on a shorter burst and with less delay. 0
	// stands for the least that has 1024 steps and 1024 redundant values.
	Window int
	// Alignment, if set, is taken as given. The receiver then never searches: it is locked from
	// the first value to the last, and only the estimates of [Status] tell signal from noise.
	Alignment *Alignment
	// OnChange, if set, is called when the lock is gained, moved or lost.
	OnChange func(Status)
}

// Status is the state of a receiver.
type Status struct {
	Locked bool
	// Since is the index of the value at which this state began.
	Since int
	// Alignment is the present one, or the last.
	Alignment Alignment
	// ErrorRate estimates the share of recent values with the wrong sign. It is
	// too low where the decoder itself makes many errors.
	ErrorRate float64
	// EsN0 estimates the energy of a recent value over the noise density, to 0.1 dB and from
	// -10 to 40 dB. For QPSK, whose symbol is two values, add 3 dB. It is too high where
	// the decoder makes many errors, and for values that are clipped or hard.
	EsN0 float64
}

// Receiver decodes an endless stream in constant memory, and gives no bits while
// it has no lock. Its output depends neither on how the input is cut nor on its
// amplitude. It is not safe for concurrent use.
type Receiver struct {
	config  Config
	search  *search
	tracker tracker
	masks   [][]byte

	history history
	status  Status
	recent  comparison
	// These are indices of values. Those before done have given their bits or been dropped,
	// good is the end of the last window that passed, and tested is the end of the last window
	// tested.
	done, good, tested int
}

// New returns a receiver at the start of a stream.
func New(code *trellis.Code, config Config) (*Receiver, error) {
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if config.Pattern == nil {
		config.Pattern, _ = puncture.Parse("none")
	}
	plain, message := code.FeedForward()
	l, err := newLayout(plain, config.Pattern)
	if err != nil {
		return nil, err
	}
	if config.Window == 0 {
		config.Window = min(1024*l.values/min(l.steps, l.values-l.steps*code.Inputs()), maxWindow)
	}
	if config.Window < minWindow || config.Window > maxWindow {
		return nil, fmt.Errorf("the window is %d values; it must be from %d to %d, or 0 for the default", config.Window, minWindow, maxWindow)
	}
	if config.Alignment != nil {
		given := *config.Alignment
		if given.Phase < 0 || given.Phase >= l.values {
			return nil, fmt.Errorf("the alignment's phase is %d; with this code and puncturing it must be from 0 to %d", given.Phase, l.values-1)
		}
		config.Alignment = &given
	}
	r := &Receiver{config: config, tracker: tracker{layout: &l, encoder: trellis.NewStreamEncoder(plain)}}
	if code.Recursive() {
		r.tracker.message = trellis.NewStreamEncoder(message)
	}
	if r.tracker.decoder, err = viterbi.NewStream(plain, viterbi.StreamConfig{AnyStart: true}); err != nil {
		return nil, err
	}
	if r.search, err = newSearch(&l); err != nil {
		return nil, err
	}
	r.masks = r.search.listCandidates(message)
	r.Reset()
	return r, nil
}

// Masks returns what the code cannot resolve: the bits given out are the message
// plus one of these sequences, repeated, in some phase. The first is {0}; {1} is
// among them if negated input decodes to inverted bits. Only a marker in the
// message can tell which it is. The caller must not change them.
func (r *Receiver) Masks() [][]byte { return r.masks }

// Status returns the state after the last window that was tested.
func (r *Receiver) Status() Status { return r.status }

// Reset drops what the receiver holds and starts a new stream.
func (r *Receiver) Reset() {
	r.history.reset()
	r.status, r.done, r.good, r.tested = Status{}, 0, 0, 0
	if given := r.config.Alignment; given != nil {
		r.recent = comparison{}
		r.tracker.start(*given, 0)
	}
}

// Decode takes any number of further values, positive for 0, and appends to bits
// those that are now decided, one in each byte. After an error it has taken nothing.
func (r *Receiver) Decode(bits []byte, values []float32) ([]byte, error) {
	if i := r.search.ops.FirstNaN(values); i >= 0 {
		return bits, refuse.NaN("value %d", r.history.end()+i)
	}
	for part := range slices.Chunk(values, chunkValues) {
		r.history.values = append(r.history.values, part...)
		bits = r.advance(bits, r.history.end()-margin, false)
		r.history.discard(r.done)
		if r.status.Locked {
			r.tracker.discard(r.step(r.done))
		}
	}
	return bits, nil
}

// Flush appends the stream's remaining bits, and starts a new one.
func (r *Receiver) Flush(bits []byte) []byte {
	end := r.history.end()
	r.history.values = append(r.history.values, make([]float32, margin)...)
	if bits = r.advance(bits, end, true); r.status.Locked && r.done < end {
		r.feed(end, true)
		bits = r.tracker.appendMessage(bits, r.step(r.done), r.step(min(r.good+r.config.Window, end)-1)+1)
	}
	r.Reset()
	return bits
}

// feed decodes the whole steps before the value end. At the end of the stream it also
// decodes a partial step.
func (r *Receiver) feed(end int, last bool) {
	until := r.step(end)
	if last {
		until = r.step(end-1) + 1
	}
	r.tracker.feed(&r.history, until, last)
}

func (r *Receiver) step(value int) int { return r.tracker.step(r.tracker.Alignment, value) }

// advance tests the windows before the value end. They lie on a fixed grid, except the
// stream's last, which reaches back to be as long as the others.
func (r *Receiver) advance(bits []byte, end int, last bool) []byte {
	for r.tested+r.config.Window <= end || last && r.tested < end {
		to := min(r.tested+r.config.Window, end)
		if r.status.Locked || r.config.Alignment != nil {
			if r.feed(end, last); !last && r.tracker.decided() < r.step(to) {
				break
			}
		}
		bits = r.testWindow(bits, max(to-r.config.Window, r.done), to)
		r.tested = to
	}
	return bits
}

// testWindow decides what the window [from, to) holds. A window's bits wait until the next has
// been tested, since a slip near its end does not show in it.
func (r *Receiver) testWindow(bits []byte, from, to int) []byte {
	locked, given := r.status.Locked, r.config.Alignment != nil
	if (locked || given) && r.stillLocked(from, to) || given {
		if r.good = to; !locked {
			r.change(true, 0)
		}
		return r.release(bits, from)
	}
	s, present := r.search, -1
	if locked {
		present = slices.Index(s.candidates, r.tracker.Alignment)
	} else if s.cannotLock(&r.history, from, to) {
		r.done = from
		return bits
	}
	switch best, keeps := s.judge(&r.history, from, to, present); {
	case best >= 0:
		found := s.candidates[best]
		if locked {
			bits = r.release(bits, s.findSlip(&r.history, r.tracker.Alignment, found, r.done, to))
		}
		r.tracker.start(found, r.done)
		llrs, codeword := s.decodeOne(&r.history, found, from, r.step(to)-r.step(from))
		r.good, r.recent = to, compare(llrs, codeword, to-from)
		r.recent.errors = float64(s.distances[best].count)
		r.estimate()
		r.change(true, r.done)
	case !locked:
		r.done = from
	case keeps:
		r.good = to
		bits = r.release(bits, from)
	case to-r.good >= maxFailedWindows*r.config.Window:
		bits = r.release(bits, r.good+r.config.Window)
		r.change(false, r.done)
		r.done = from
	}
	return bits
}

// stillLocked is the cheap test of a window, which spares a search on all but the
// weakest signals. A slip persists, so the end of the window is enough to detect it.
func (r *Receiver) stillLocked(from, to int) bool {
	sample := r.tracker.compare(&r.history, to-(to-from)/8, to)
	r.recent.follow(sample)
	r.estimate()
	return r.tracker.rulesOutNoise(sample) || r.tracker.rulesOutNoise(r.tracker.compare(&r.history, from, to))
}

// release appends the bits of the values before until.
func (r *Receiver) release(bits []byte, until int) []byte {
	bits = r.tracker.appendMessage(bits, r.step(r.done), r.step(until))
	r.done = until
	return bits
}

func (r *Receiver) estimate() {
	r.status.ErrorRate, r.status.EsN0 = r.recent.errors/max(r.recent.values, 1), r.recent.esN0()
}

func (r *Receiver) change(locked bool, since int) {
	r.status.Locked, r.status.Since, r.status.Alignment = locked, since, r.tracker.Alignment
	if r.config.OnChange != nil {
		r.config.OnChange(r.status)
	}
}
