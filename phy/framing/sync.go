package framing

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/phy/internal/unpacked"
)

const (
	maxLength   = 1 << 23
	maxFlywheel = 64
	// falseAlarm is how often a frame's length of random bits may pass for a lone marker.
	falseAlarm = 1e-3
)

// Config describes the frames of a stream. Bits are one to a byte.
type Config struct {
	// Marker has from 8 to 64 bits.
	Marker []byte
	// Length is the number of bits between one marker and the next.
	Length int
	// Errors is how many bits of a marker may be wrong, fewer than a quarter.
	Errors int
	// Flywheel is how many markers in a row may be missing between two that are found.
	Flywheel int
	// Masks are the sequences of which one, repeated and in any phase, may have
	// been added to the stream. Nil stands for {0} and {1}: either polarity.
	Masks [][]byte
	// Swaps says that the bits may also have been swapped in pairs, as QPSK turned by 90° leaves
	// them where no code resolves that. The marker must start a pair, and both lengths be even.
	Swaps bool
	// OnLoss, if set, is called when the markers stop coming where they are due. It
	// gets the index in the stream, from 0, of the last frame, which may be damaged.
	OnLoss func(frame int)
	// OnFrame, if set, is called for each frame that is given out. It gets the index in the
	// stream of the first bit after the marker, and whether that marker was not found.
	OnFrame func(position int64, bridged bool)
}

// Counts says what a [Sync] has met.
type Counts struct {
	Frames  int // given out
	Bridged int // of those, the ones whose own marker was not found
	Losses  int // times that the markers stopped coming where they were due
	// Locked says that the next marker's position is known.
	Locked bool
	// Partial is the number of bits that have come of a frame that is not whole yet.
	Partial int
}

// A variant is the marker under one phase of one mask.
type variant struct {
	word  uint64
	mask  []byte // whole periods, from that phase on; nil for zeros
	cycle int
	// swapped says that the bits are swapped in pairs, once the mask is removed.
	swapped bool
}

// Sync cuts a stream into frames, in constant memory and however it arrives. It
// is not safe for concurrent use.
type Sync struct {
	config   Config
	variants []variant
	// alone is how many errors a marker may have that no second one confirms; -1 if it never counts.
	alone int

	held []byte
	// dropped is the index in the stream of the first bit held.
	dropped int64
	// at is where in held the next marker is due, or the search goes on.
	at int
	// last is the latest marker that was found, and bridge how many missing ones
	// from at on are confirmed by a later one.
	last, bridge int
	variant      *variant // of last
	counts       Counts
}

// NewSync returns a Sync at the start of a stream.
func NewSync(config Config) (*Sync, error) {
	if config.Masks == nil {
		config.Masks = [][]byte{{0}, {1}}
	}
	if err := config.check(); err != nil {
		return nil, err
	}
	s := &Sync{config: config, alone: -1}
	seen := map[uint64]bool{}
	for _, mask := range config.Masks {
		s.addVariants(mask, false, seen)
	}
	for i := 0; config.Swaps && i < len(config.Masks); i++ {
		s.addVariants(config.Masks[i], true, seen)
	}
	n := len(config.Marker)
	trials := math.Ldexp(float64(len(s.variants)*(n+config.Length)), -n)
	for words, within := 1.0, 1.0; s.alone < config.Errors && within*trials <= falseAlarm; within += words {
		s.alone++
		words = words * float64(n-s.alone) / float64(s.alone+1)
	}
	return s, nil
}

func (c *Config) check() error {
	notBits := func(b []byte) bool { return len(b) == 0 || slices.Max(b) > 1 }
	switch n := len(c.Marker); {
	case n < minMarker || n > maxHardMarker:
		return fmt.Errorf("the marker has %d bits; it must have from %d to %d", n, minMarker, maxHardMarker)
	case notBits(c.Marker) || len(c.Masks) == 0 || slices.ContainsFunc(c.Masks, notBits):
		return errors.New("the marker and each mask must be one bit or more, with 0 or 1 in each byte")
	case c.Length < 1 || c.Length > maxLength:
		return fmt.Errorf("a frame has %d bits; it must have from 1 to %d", c.Length, maxLength)
	case c.Swaps && (n|c.Length)%2 == 1:
		return fmt.Errorf("a marker of %d bits and a frame of %d are not both whole pairs, so a swap cannot be undone", n, c.Length)
	case c.Errors < 0 || 4*c.Errors >= n:
		return fmt.Errorf("with %d errors, random bits would pass for a marker of %d; allow from 0 to %d", c.Errors, n, (n-1)/4)
	case c.Flywheel < 0 || c.Flywheel > maxFlywheel:
		return fmt.Errorf("the flywheel is %d frames; it must be from 0 to %d", c.Flywheel, maxFlywheel)
	}
	return nil
}

// addVariants adds those phases of a mask whose words have not been seen. They
// share one copy of it, as a mask may be long.
func (s *Sync) addVariants(mask []byte, swapped bool, seen map[uint64]bool) {
	marker := slices.Clone(s.config.Marker)
	if swapped {
		unpacked.SwapPairs(marker)
	}
	repeated, zeros := slices.Repeat(mask, 3+1024/len(mask)), !slices.Contains(mask, 1)
	for phase := range mask {
		v := variant{cycle: len(mask), swapped: swapped}
		for i, bit := range marker {
			v.word = v.word<<1 | uint64(bit^repeated[phase+i])
		}
		if !zeros {
			v.mask = repeated[phase:][:len(repeated)-len(mask)]
		}
		if !seen[v.word] {
			seen[v.word], s.variants = true, append(s.variants, v)
		}
	}
}

// Counts returns what has been met since the start.
func (s *Sync) Counts() Counts { return s.counts }

// Reset drops what is held and starts a new stream.
func (s *Sync) Reset() { s.held, s.dropped, s.at, s.bridge, s.counts = s.held[:0], 0, 0, 0, Counts{} }

// Append takes any number of further bits, each 0 or 1, and appends to frames
// those that are now whole, end to end and without their markers.
func (s *Sync) Append(frames, bits []byte) []byte {
	s.held = append(s.held, bits...)
	return s.cut(frames, false)
}

// Flush appends the frames that were waiting for a later marker and can do
// without it. Call [Sync.Reset] before another stream.
func (s *Sync) Flush(frames []byte) []byte { return s.cut(frames, true) }

func (s *Sync) cut(frames []byte, last bool) []byte {
	marker, period := len(s.config.Marker), len(s.config.Marker)+s.config.Length
	s.counts.Partial = 0
	for s.locate(last) {
		if s.at+period > len(s.held) {
			s.counts.Partial = len(s.held) - s.at - marker
			break
		}
		frames = append(frames, s.held[s.at+marker:s.at+period]...)
		if v := s.variant; v.mask != nil {
			mask := v.mask[(s.at+marker-s.last)%v.cycle:][:len(v.mask)-v.cycle]
			for part := range slices.Chunk(frames[len(frames)-s.config.Length:], len(mask)) {
				subtle.XORBytes(part, part, mask)
			}
		}
		if s.variant.swapped {
			unpacked.SwapPairs(frames[len(frames)-s.config.Length:])
		}
		if s.config.OnFrame != nil {
			s.config.OnFrame(s.dropped+int64(s.at+marker), s.bridge > 0)
		}
		if s.bridge > 0 {
			s.bridge--
			s.counts.Bridged++
		}
		s.counts.Frames++
		s.at += period
	}
	spent := s.at
	if s.counts.Locked {
		spent = s.last
	}
	if spent >= len(s.held)/2 { // so that a bit is moved once, on average
		s.held = s.held[:copy(s.held, s.held[spent:])]
		s.dropped, s.at, s.last = s.dropped+int64(spent), s.at-spent, s.last-spent
	}
	return frames
}

// locate moves at to the start of the next frame's marker, or reports that more
// bits are needed to know it.
func (s *Sync) locate(last bool) bool {
	marker, period := len(s.config.Marker), len(s.config.Marker)+s.config.Length
	if !s.counts.Locked {
		return s.search(last)
	}
	if s.bridge > 0 {
		return true
	}
	for missing := range s.config.Flywheel + 1 {
		due := s.at + missing*period
		if due+marker > len(s.held) {
			if !last {
				return false
			}
			break
		}
		if v, wrong := s.match(s.word(due)); wrong <= s.config.Errors {
			if s.bridge = missing; missing == 0 {
				s.last, s.variant = due, v
			}
			return true
		}
	}
	if s.at+marker <= len(s.held) {
		if s.counts.Losses++; s.config.OnLoss != nil {
			s.config.OnLoss(s.counts.Frames - 1)
		}
	}
	// A slip may have brought the next marker forward, into the last frame.
	s.at, s.counts.Locked = s.last+marker, false
	return s.search(last)
}

// search looks for a marker that is nearly exact, or that another follows.
func (s *Sync) search(last bool) bool {
	marker, period := len(s.config.Marker), len(s.config.Marker)+s.config.Length
	if s.at+marker > len(s.held) {
		return false
	}
	for word := s.word(s.at) >> 1; s.at+marker <= len(s.held); s.at++ {
		word = (word<<1 | uint64(s.held[s.at+marker-1])) & (1<<marker - 1)
		v, wrong := s.match(word)
		if wrong > s.config.Errors {
			continue
		}
		if s.config.Swaps && wrong > 0 {
			if s.at+2*marker > len(s.held) && !last {
				return false
			}
			if s.isBeaten(wrong) {
				continue
			}
		}
		if wrong > s.alone {
			if s.at+period+marker > len(s.held) {
				if last {
					continue
				}
				return false
			}
			if _, wrong = s.match(s.word(s.at + period)); wrong > s.config.Errors {
				continue
			}
		}
		s.last, s.variant, s.counts.Locked = s.at, v, true
		return true
	}
	return false
}

// isBeaten reports whether a match that overlaps the one at the cursor has fewer errors. A marker
// that is shifted and swapped shares half its bits with itself, and may share more.
func (s *Sync) isBeaten(wrong int) bool {
	for at := s.at + 1; at < s.at+len(s.config.Marker) && at+len(s.config.Marker) <= len(s.held); at++ {
		if _, other := s.match(s.word(at)); other < wrong {
			return true
		}
	}
	return false
}

func (s *Sync) word(at int) uint64 { return unpacked.Word(s.held[at:][:len(s.config.Marker)]) }

// match returns the nearest variant, and in how many bits it differs.
func (s *Sync) match(word uint64) (nearest *variant, wrong int) {
	wrong = math.MaxInt
	for i := range s.variants {
		if n := bits.OnesCount64(word ^ s.variants[i].word); n < wrong {
			nearest, wrong = &s.variants[i], n
		}
	}
	return nearest, wrong
}
