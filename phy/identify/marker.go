package identify

import (
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/phy/framing"
	"github.com/softflow-fec/softflow/phy/internal/unpacked"
)

// The bounds on the bits of a marker that can be found among decided bits.
const minMarker, maxMarker = 16, 64

// A reading is one way to take a receiver's bits: with or without NRZ-M, and less one of the
// sequences that may have been added to them. Its polarity is still open.
type reading struct {
	bits         []byte
	differential bool
}

func (r reading) clone() reading { return reading{slices.Clone(r.bits), r.differential} }

// readings yields each reading, the plainest first. Each borrows its bits until the next.
func readings(levels []byte, masks [][]byte) iter.Seq[reading] {
	return func(yield func(reading) bool) {
		bits := make([]byte, len(levels))
		for _, differential := range []bool{false, true} {
			if differential {
				masks = framing.MasksAfterNRZM(masks)
			}
			for _, mask := range distinctPhases(masks) {
				if copy(bits, levels); differential {
					framing.DecodeNRZM(bits, 0)
				}
				for phase, bit := range mask {
					for i := phase; i < len(bits) && bit == 1; i += len(mask) {
						bits[i] ^= 1
					}
				}
				if !yield(reading{bits, differential}) {
					return
				}
			}
		}
	}
}

// distinctPhases returns every phase of every mask, except those that repeat or invert another.
func distinctPhases(masks [][]byte) (phases [][]byte) {
	seen := map[uint64]bool{}
	for _, mask := range masks {
		for shift := range mask {
			phase := slices.Concat(mask[shift:], mask[:shift])
			if word := unpacked.Word(slices.Repeat(phase, 64)[:64]); !seen[word] {
				seen[word], seen[^word], phases = true, true, append(phases, phase)
			}
		}
	}
	return phases
}

func hexadecimal(bits []byte) string {
	var digits []byte
	for digit := range slices.Chunk(bits, 4) {
		digits = append(digits, "0123456789ABCDEF"[unpacked.Word(digit)])
	}
	return string(digits)
}

// A sighting is a marker in a reading.
type sighting struct {
	at       int
	inverted byte
}

// markers are all the sightings of one marker in a reading.
type markers struct {
	reading
	marker    []byte
	sightings []sighting
}

// errorsAllowed keeps random bits from passing for a marker more than a few times in 10^8.
func errorsAllowed(marker []byte) int { return len(marker) / 32 }

func findMarkers(r reading, marker []byte) markers {
	m := markers{reading: r, marker: marker}
	n, want, allowed := len(marker), unpacked.Word(marker), errorsAllowed(marker)
	var word uint64
	for i, bit := range r.bits {
		word = word<<1 | uint64(bit)
		if wrong := bits.OnesCount64((word ^ want) << ((64 - n) & 63)); (wrong <= allowed || wrong >= n-allowed) && i >= n-1 {
			m.sightings = append(m.sightings, sighting{i + 1 - n, byte(min(wrong/(n/2), 1))})
		}
	}
	return m
}

// chance bounds the probability that random bits have as many sightings.
func (m markers) chance() float64 {
	mean := math.Ldexp(float64(2*len(m.bits)*(1+errorsAllowed(m.marker)*len(m.marker))), -len(m.marker))
	p := 1.0
	for k := range m.sightings {
		p = p * mean / float64(k+1)
	}
	return p
}

// gaps returns the distances between neighbours, in rising order.
func (m markers) gaps() (gaps []int) {
	for i := 1; i < len(m.sightings); i++ {
		gaps = append(gaps, m.sightings[i].at-m.sightings[i-1].at)
	}
	slices.Sort(gaps)
	return gaps
}

// commonest returns the least of the values that occur most often in a sorted list, and how often.
func commonest(sorted []int) (value, times int) {
	for from, i := 0, 0; i < len(sorted); i++ {
		if sorted[i] != sorted[from] {
			from = i
		}
		if i+1-from > times {
			value, times = sorted[i], i+1-from
		}
	}
	return value, times
}

// frames returns so many bytes after each of the markers that have room for them, up to a limit.
func (m markers) frames(length, limit int) (frames [][]byte) {
	for _, s := range m.sightings {
		start := s.at + len(m.marker)
		if len(frames) == limit || start+8*length > len(m.bits) {
			break
		}
		frame := unpacked.AppendPacked(make([]byte, 0, length), m.bits[start:][:8*length])
		for i := range frame {
			frame[i] ^= -s.inverted
		}
		frames = append(frames, frame)
	}
	return frames
}

// mostMarkers returns the sightings in the reading that has the most, or else best. With swaps, I and
// Q may be swapped, unless the bits are in NRZ-M.
func (s search) mostMarkers(best markers, levels []byte, masks [][]byte, swaps bool) markers {
	swapped := slices.Clone(s.marker)
	unpacked.SwapPairs(swapped)
	for r := range readings(levels, masks) {
		if m := findMarkers(r, s.marker); len(m.sightings) > len(best.sightings) {
			best, best.reading = m, r.clone()
		}
		if !swaps || r.differential {
			continue
		}
		if m := findMarkers(r, swapped); len(m.sightings) > len(best.sightings) {
			best, best.reading, best.marker = m, r.clone(), s.marker
			unpacked.SwapPairs(best.bits[m.sightings[len(m.sightings)/2].at%2:])
		}
	}
	return best
}

// framesIn completes a report from the bits that a receiver gave.
func (s search) framesIn(r Report, levels []byte, masks [][]byte) Report {
	known := withMarkers(r, s.mostMarkers(markers{}, levels, masks, false))
	if known.Certainty >= Likely {
		return known
	}
	if blind := withAnyMarker(r, steadiest(pattern{}, levels, masks)); blind.Beats(known) {
		return blind
	}
	if len(known.Findings) == len(r.Findings) {
		known.note("marker", "", "the %d decoded bits have no %s, and no other marker of %d bits or more at a fixed distance, with or without NRZ-M",
			len(levels), hexadecimal(s.marker), minMarker)
	}
	return known
}

// Without a code, either or both of I and Q may be negated.
var uncodedMasks = [][]byte{{0}, {0, 1}}

// signs yields the decisions on one excerpt after another.
func signs(values []float32) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		bits := make([]byte, min(len(values), excerptValues))
		for at := 0; at < len(values); at += excerptValues {
			for i, v := range excerpt(values, at+excerptValues/2) {
				bits[i] = byte(math.Float32bits(v) >> 31)
			}
			if !yield(bits) {
				return
			}
		}
	}
}

func uncodedReport() Report {
	r := Report{Link: Link{Code: "none", Puncture: "none"}}
	r.note("code", "none", "the marker stands in the signs of the values")
	return r
}

func (s search) uncoded(values []float32) Report {
	var best markers
	for levels := range signs(values) {
		best = s.mostMarkers(best, levels, uncodedMasks, true)
	}
	return withMarkers(uncodedReport(), best)
}

func (search) uncodedWithAnyMarker(values []float32) Report {
	var best pattern
	for levels := range signs(values) {
		best = steadiest(best, levels, uncodedMasks)
	}
	return withAnyMarker(uncodedReport(), best)
}
