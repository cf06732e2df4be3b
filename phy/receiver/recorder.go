package receiver

import "slices"

// Recorder keeps a receiver's recent input and output, so that a frame can be decoded again
// when more is known of it. Recording costs one copy of each, and only what is recalled is
// aligned. It is not safe for concurrent use.
type Recorder struct {
	layout *layout // nil for a link without a code
	values ring[float32]
	bits   ring[byte]
	locks  []lock
	// given counts the output's steps up to the last change.
	given  int
	locked bool

	recalled history
}

// A lock is a run of the output in one alignment.
type lock struct {
	Alignment
	// output and step are its first step, as the output counts them and as the alignment does.
	output, step int
}

// NewRecorder returns a recorder for a receiver at the start of a stream. It keeps so many
// steps before those of the latest call of [Recorder.Add], but values that come without a lock
// take their place in time. A nil receiver stands for a link without a code, where each value
// is a step and gives a bit.
func NewRecorder(r *Receiver, steps int) *Recorder {
	if steps = max(steps, 1); r == nil {
		return &Recorder{values: ring[float32]{keep: steps}, bits: ring[byte]{keep: steps}}
	}
	// The output lags by a few windows and the Viterbi decoder's delay.
	l, lag := r.tracker.layout, (maxFailedWindows+2)*r.config.Window
	return &Recorder{
		layout: l,
		values: ring[float32]{keep: l.sent(steps+r.tracker.decoder.Delay()) + lag}, bits: ring[byte]{keep: steps * l.code.Inputs()},
	}
}

// Reset starts a new stream.
func (r *Recorder) Reset() {
	r.values.end, r.bits.end, r.locks, r.given, r.locked = 0, 0, r.locks[:0], 0, false
}

// Change takes each status that [Config.OnChange] is given.
func (r *Recorder) Change(s Status) {
	if r.locked {
		last := r.locks[len(r.locks)-1]
		r.given += r.layout.step(last.Alignment, s.Since) - last.step
	}
	if r.locked = s.Locked; s.Locked {
		r.locks = append(r.locks, lock{s.Alignment, r.given, r.layout.step(s.Alignment, s.Since)})
	}
}

// Add takes the values of each call of [Receiver.Decode], and the bits that it appended. Those
// of [Receiver.Flush] go with the last.
func (r *Recorder) Add(values []float32, bits []byte) {
	for len(r.locks) > 1 && r.locks[1].output*r.layout.code.Inputs() < r.bits.end-r.bits.keep {
		r.locks = slices.Delete(r.locks, 0, 1)
	}
	r.values.add(values)
	r.bits.add(bits)
}

// Recall fills bits with the output from a step on, and llrs with the code bits' soft values
// for as many steps, depunctured and in the alignment of the middle step. It gives zeros for
// what has not come, or is not kept any more.
func (r *Recorder) Recall(llrs []float32, bits []byte, step int) {
	l := r.layout
	if l == nil {
		r.values.read(llrs, step)
		r.bits.read(bits, step)
		return
	}
	r.bits.read(bits, step*l.code.Inputs())
	clear(llrs)
	steps, later := len(llrs)/l.code.Outputs(), 0
	for later < len(r.locks) && r.locks[later].output <= step+steps/2 {
		later++
	}
	if later == 0 {
		return
	}
	in := r.locks[later-1]
	start := in.step + step - in.output
	from, to := max(start, 0), start+steps
	h := &r.recalled
	h.first, h.values = l.sent(from)-in.Phase-margin, resized(h.values, l.sent(to)-l.sent(from)+2*margin)
	r.values.read(h.values, h.first)
	l.align(llrs[(from-start)*l.code.Outputs():steps*l.code.Outputs()], h, in.Alignment, from)
}

// A ring holds the latest piece of a stream, and at least keep elements before it.
type ring[T byte | float32] struct {
	held      []T // element i of the stream lies at i modulo its length
	keep, end int
	first     int // the first element that it may hold
}

func (r *ring[T]) add(piece []T) {
	r.first = min(r.first, r.end)
	if size := r.keep + len(piece); size > len(r.held) {
		kept := make([]T, min(r.keep, r.end))
		r.read(kept, r.end-len(kept))
		r.held, r.end = make([]T, size+size/8), r.end-len(kept)
		r.first = r.end
		r.add(kept)
	}
	copy(r.held, piece[copy(r.held[r.end%len(r.held):], piece):])
	r.end += len(piece)
}

func (r *ring[T]) read(dst []T, from int) {
	clear(dst)
	if first, end := max(from, r.first, r.end-len(r.held)), min(from+len(dst), r.end); first < end {
		dst = dst[first-from : end-from]
		copy(dst[copy(dst, r.held[first%len(r.held):]):], r.held)
	}
}
