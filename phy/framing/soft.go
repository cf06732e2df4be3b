package framing

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
)

const (
	maxSoftLength = 1 << 20
	maxGuesses    = 8

	// dueScore is what a marker must score where one is due. Noise does so 3 times in 10^5.
	dueScore = 4
	// dueAdvantage is how much more another place must score to displace it. Without that, noise
	// would displace about one weak marker in 1,000.
	dueAdvantage = 1
	// How often a frame's length of noise may pass for a marker: for one that is worth a guess,
	// and for one that needs no confirmation.
	falseSighting, falseLoneMarker = 0.1, 1e-6
	orientations                   = 12
)

// SoftConfig describes the frames of a stream of soft values.
type SoftConfig struct {
	// Marker has from 32 to 192 bits, one in each byte.
	Marker []byte
	// Length is the number of values between one marker and the next.
	Length int
	// Guesses is how many frames without a marker are given before and after each run of frames
	// with one. Unless it is 0, a weak marker that no other confirms gives a frame too, and so does
	// a frame in whose second half the stream ends. All of these are [SoftFrame.Tentative], and are
	// for a decoder that can tell them from noise.
	Guesses int
	// OnChange, if set, is called when the markers begin or cease to come where they are due.
	// It gets the index of the first marker, or of the one that is missing.
	OnChange func(locked bool, position int64)
}

// SoftFrame says where a frame of a [SoftSync] lay.
type SoftFrame struct {
	// Position is the index in the stream of the first value after the marker. It is
	// negative if the stream began within the frame.
	Position int64
	// Tentative says that the frame may be none; see [SoftConfig.Guesses].
	Tentative bool
}

// SoftSync cuts a stream of soft values into frames, and undoes any rotation of BPSK or QPSK
// and a swap of I and Q. What it gives depends neither on the values' amplitude nor on how
// they arrive. It is not safe for concurrent use.
type SoftSync struct {
	correlator
	config SoftConfig
	period int64
	// The scores that a marker needs to be noticed where none is due, and to count alone.
	sighted, alone float64

	locked bool
	last   match // the latest marker of the latest run
	// guessed counts the frames that have been guessed after last.
	guessed int
	cursor  int64 // where the search goes on
	length  int64 // of the stream, once it has ended
	// queue holds the frames that are found and not taken. recent holds the markers of the latest
	// ones, so that none is given twice.
	queue  []queued
	recent []match
	ops    *lanes.Ops
}

type queued struct {
	match
	tentative bool
}

// NewSoftSync returns a SoftSync at the start of a stream.
func NewSoftSync(config SoftConfig) (*SoftSync, error) {
	if err := checkSoftMarker(config.Marker); err != nil {
		return nil, err
	}
	n := len(config.Marker)
	switch {
	case config.Length < n || config.Length > maxSoftLength:
		return nil, fmt.Errorf("a frame has %d values; it must have from %d, as its marker does, to %d", config.Length, n, maxSoftLength)
	case config.Guesses < 0 || config.Guesses > maxGuesses:
		return nil, fmt.Errorf("%d frames are to be guessed; it must be from 0 to %d", config.Guesses, maxGuesses)
	}
	s := &SoftSync{correlator: newCorrelator(config.Marker), config: config, period: int64(n + config.Length), ops: lanes.New()}
	// Near these scores z, the normal distribution's tail is about exp(-z²/2)/12.
	scoreFor := func(chance float64) float64 {
		return math.Sqrt(2 * elementary.Log(orientations*float64(s.period)/(12*chance)))
	}
	// A short marker cannot score much more than noise does somewhere in a long frame.
	s.sighted, s.alone = min(scoreFor(falseSighting), 0.85*math.Sqrt(float64(n))), scoreFor(falseLoneMarker)
	s.Reset()
	return s, nil
}

// reach is how far before a marker the search may look, and ahead how far beyond its start.
func (s *SoftSync) reach() int64 {
	return int64(max(s.config.Guesses, 1))*s.period + 2*int64(len(s.marker))
}
func (s *SoftSync) ahead() int64 { return s.period + 3*int64(len(s.marker)) }

// Reset drops what is held and starts a new stream.
func (s *SoftSync) Reset() {
	s.values, s.first = append(s.values[:0], make([]float32, s.reach())...), -s.reach()
	s.locked, s.last, s.guessed, s.cursor, s.length = false, match{at: -s.reach()}, s.config.Guesses, 0, math.MaxInt64
	s.queue, s.recent = s.queue[:0], s.recent[:0]
}

// Locked reports whether the latest marker came where it was due.
func (s *SoftSync) Locked() bool { return s.locked }

// Ready returns how many frames wait for [SoftSync.Next]. Until they are taken, their values
// take memory.
func (s *SoftSync) Ready() (frames int) {
	for frames < len(s.queue) && s.isWhole(s.queue[frames].match) {
		frames++
	}
	return frames
}

func (s *SoftSync) isWhole(m match) bool {
	last := m.at + s.period - 1
	return max(last, m.source(last)) < s.end()
}

// Write takes any number of further values, positive for 0. After an error it has taken nothing.
func (s *SoftSync) Write(values []float32) error {
	if s.length != math.MaxInt64 {
		return errors.New("the stream has ended; call Reset before another")
	}
	if i := s.ops.FirstNaN(values); i >= 0 {
		return refuse.NaN("value %d", s.end()+int64(i))
	}
	keep := s.cursor - s.reach()
	for _, frame := range s.queue {
		keep = min(keep, frame.at)
	}
	if spent := int(keep - s.first); spent > len(s.values)/2 { // so that a value is moved once, on average
		s.values, s.first = s.values[:copy(s.values, s.values[spent:])], keep
	}
	s.values = append(s.values, values...)
	s.advance()
	return nil
}

// Flush ends the stream, which readies the last frames. Take them, and then call
// [SoftSync.Reset] before another stream.
func (s *SoftSync) Flush() {
	if s.length != math.MaxInt64 {
		return
	}
	s.length = s.end()
	s.values = append(s.values, make([]float32, s.ahead())...)
	s.advance()
	s.queue = slices.DeleteFunc(s.queue, func(frame queued) bool {
		missing := frame.at + s.period - s.length
		return missing > s.period/2 || missing > 0 && s.config.Guesses == 0
	})
}

// Next copies the oldest frame that is ready to the first [SoftConfig.Length] elements of values,
// with erasures where it reaches beyond the stream. It reports false if there is none, or no room.
func (s *SoftSync) Next(values []float32) (SoftFrame, bool) {
	if len(s.queue) == 0 || !s.isWhole(s.queue[0].match) || len(values) < s.config.Length {
		return SoftFrame{}, false
	}
	frame := s.queue[0]
	s.queue = slices.Delete(s.queue, 0, 1)
	start := frame.at + int64(len(s.marker))
	for half := range int64(2) {
		from, to, sign := s.values[frame.source(start+half)-s.first:], values[half:s.config.Length], frame.signs[(start+half)&1]
		for i := 0; i < len(to); i += 2 {
			to[i] = from[i] * sign
		}
	}
	return SoftFrame{start, frame.tentative || frame.at+s.period > s.length}, true
}

func (s *SoftSync) advance() {
	for progress := true; progress; {
		if s.locked {
			progress = s.track()
		} else {
			progress = s.search()
		}
	}
}

// track tests the marker that is due. It reports false if that needs more values.
func (s *SoftSync) track() bool {
	at, n := s.last.at+s.period, int64(len(s.marker))
	if at+3*n > s.end() || at+n > s.length {
		return false
	}
	if m, ok := s.confirm(at, s.last.orientation); ok {
		s.follow(m)
	} else {
		s.change(false, at)
	}
	return true
}

// confirm reports whether a marker stands where it is due. A marker shifted and swapped scores up
// to 0.65 of its own score, so no place nearby must match clearly better.
func (s *SoftSync) confirm(at int64, o orientation) (match, bool) {
	m, n := s.score(at, o), int64(len(s.marker))
	if m.score < dueScore {
		return m, false
	}
	_, beaten := s.find(at-n, at+n, m.score+dueAdvantage)
	return m, !beaten
}

// search goes on to the next marker. It reports false if that needs more values.
func (s *SoftSync) search() bool {
	limit := s.end() - s.ahead()
	m, ok := s.find(s.cursor, limit, s.sighted)
	if !ok {
		s.cursor = max(s.cursor, limit)
		s.guessAfterLast(limit)
		return false
	}
	s.guessAfterLast(m.at)
	s.cursor = m.at + 1
	if s.isBeaten(m, m.at+1, m.at+int64(len(s.marker))) {
		return true
	}
	_, before := s.confirm(m.at-s.period, m.orientation)
	_, after := s.confirm(m.at+s.period, m.orientation)
	// Data that is the same in every frame may also repeat a fair match, but the marker's is better.
	if (before || after || m.score >= s.alone) && !s.isBeaten(m, m.at+1, m.at+s.period) {
		s.lock(m)
	} else {
		s.give(m, true)
	}
	return true
}

// guessAfterLast gives the frames that would have followed the latest run, up to a place.
func (s *SoftSync) guessAfterLast(until int64) {
	for ; s.guessed < s.config.Guesses; s.guessed++ {
		m := s.last
		if m.at += int64(s.guessed+1) * s.period; m.at >= until {
			return
		}
		s.give(m, true)
	}
}

// lock starts a run at a marker, or at an earlier one that was too weak to be noticed.
func (s *SoftSync) lock(m match) {
	for back := int64(max(s.config.Guesses, 1)); back > 0; back-- {
		// A slip early in the last frame of the run before leaves most of that frame in step with this one.
		if at := m.at - back*s.period; at > max(s.last.at, 0)-s.period/2 {
			earlier, found := s.confirm(at, m.orientation)
			s.give(earlier, !found)
		}
	}
	s.change(true, m.at)
	s.follow(m)
}

func (s *SoftSync) follow(m match) {
	s.last, s.guessed, s.cursor = m, 0, m.at+int64(len(s.marker))
	s.give(m, false)
}

func (s *SoftSync) give(m match, tentative bool) {
	s.recent = slices.DeleteFunc(s.recent, func(old match) bool { return old.at < s.cursor-s.reach() })
	given := slices.ContainsFunc(s.recent, func(old match) bool { return old.at == m.at && old.orientation == m.orientation })
	if !given && (!tentative || s.config.Guesses > 0) {
		s.recent, s.queue = append(s.recent, m), append(s.queue, queued{m, tentative})
	}
}

func (s *SoftSync) change(locked bool, at int64) {
	if s.locked = locked; s.config.OnChange != nil {
		s.config.OnChange(locked, at)
	}
}
