package identify

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/phy/framing"
)

const (
	// Markers are examined if random bits would have as many less often than the first of these,
	// and believed without further evidence at the second.
	worthExamining, beyondDoubt = 1e-2, 1e-7
	// cleanShare is the share of markers that come on time on a signal so good that any
	// Reed-Solomon code would decode.
	cleanShare = 0.9
	// maxFrameBytes is the longest frame that a flow takes.
	maxFrameBytes = 1 << 17
)

var randomisers = []framing.Randomiser{framing.ShortRandomiser, framing.NoRandomiser, framing.LongRandomiser}

// spacing says how a marker repeats.
type spacing struct {
	// period is the commonest distance, which so many of all the gaps have.
	period, times, gaps int
	// bytes is the frame's length if frames follow each other directly, and else 0.
	bytes int
	// The least and the usual number of bytes between two markers.
	least, usual int
}

func (m markers) spacing() spacing {
	gaps := m.gaps()
	if len(gaps) == 0 {
		return spacing{usual: (len(m.bits) - m.sightings[0].at - len(m.marker)) / 8}
	}
	room := func(gap int) int { return max(gap-len(m.marker), 0) / 8 }
	s := spacing{gaps: len(gaps), least: room(gaps[0]), usual: room(gaps[len(gaps)/2])}
	s.period, s.times = commonest(gaps)
	if n := room(s.period); 8*n+len(m.marker) == s.period && n <= maxFrameBytes && (s.gaps == 1 || s.times >= max(2, s.gaps/4)) {
		s.bytes, s.usual = n, n
	}
	return s
}

// withMarkers completes a report from the sightings of a marker that was looked for. It returns
// the report as it is if they may be chance.
func withMarkers(r Report, m markers) Report {
	if len(m.sightings) == 0 {
		return r
	}
	s, chance := m.spacing(), m.chance()
	believed := chance < beyondDoubt || s.bytes > 0 && s.times >= 3
	if !believed && chance > worthExamining {
		return r
	}
	outer := findOuterCode(m, s.bytes)
	if outer.decoded == 0 {
		outer = findOuterCodeOfAnyLength(m, s.usual)
	}
	if !believed && outer.decoded == 0 && r.Link.Code == "none" {
		return r
	}
	r.noteMarker(m)
	r.note("marker", r.Link.Marker, "found %d times in %d bits", len(m.sightings), len(m.bits))
	r.noteFrames(m, s, outer)
	return r
}

func (r *Report) noteMarker(m markers) {
	r.Link.Differential, r.Link.Marker, r.Frames = m.differential, hexadecimal(m.marker), len(m.sightings)
	if m.differential {
		r.note("NRZ-M", "on", "the marker shows after differential decoding")
	} else {
		r.note("NRZ-M", "off", "the marker shows without differential decoding")
	}
}

// noteFrames adds the frame's length, the randomiser and the Reed-Solomon code.
func (r *Report) noteFrames(m markers, s spacing, outer outerFit) {
	const length = "frame bytes"
	switch r.Certainty = Likely; {
	case outer.decoded > 0 && outer.length != s.bytes:
		r.Link.FrameBytes = outer.length
		r.note(length, fmt.Sprint(outer.length), "the length at which Reed-Solomon decodes; the frames do not follow each other directly")
	case s.bytes > 0:
		r.Link.FrameBytes = s.bytes
		r.note(length, fmt.Sprint(s.bytes), "%d of %d distances between markers are %d bits", s.times, s.gaps, s.period)
	case s.least > 0 && s.least <= maxFrameBytes:
		r.Link.FrameBytes = s.least
		r.guess(length, fmt.Sprint(s.least), "the markers come at no fixed distance, so this is only the most that fits between any two")
	default:
		r.Certainty = Partial
		r.note(length, "", "the markers give no distance, and no Reed-Solomon code decodes at any length")
		return
	}
	if outer.decoded > 0 {
		r.noteOuterCode(outer)
		return
	}
	r.noteRandomiser(randomisers, m.frames(r.Link.FrameBytes, contentFrames))
	if s.bytes > 0 && float64(s.times) >= cleanShare*float64(s.gaps) && s.gaps >= 8 {
		r.Certainty = Confirmed
		r.note("Reed-Solomon", "none", "neither code of CCSDS decodes, at any depth and in either basis")
	} else {
		r.guess("Reed-Solomon", "none", "neither code of CCSDS decodes, at any depth and in either basis; or else the signal is too weak for it")
	}
}

// contentFrames is how many frames are searched for fill and for a counter.
const contentFrames = 128

// byContents returns those of some randomisers that frames, as they were sent, do not exclude.
// The likeliest is first.
func byContents(choices []framing.Randomiser, frames [][]byte) []framing.Randomiser {
	var detector framing.RandomiserDetector
	var bits []byte
	for _, frame := range frames {
		bits = bits[:0]
		for i := range 8 * len(frame) {
			bits = append(bits, frame[i/8]>>(7-i%8)&1)
		}
		detector.Add(bits)
	}
	if left := slices.DeleteFunc(slices.Clone(choices), detector.Excludes); len(left) > 0 {
		return left
	}
	return choices
}

func (r *Report) noteRandomiser(choices []framing.Randomiser, frames [][]byte) {
	left := byContents(choices, frames)
	switch r.Link.Randomiser = left[0]; {
	case len(choices) == 1:
		r.note("randomiser", left[0].String(), "Reed-Solomon decodes with no other")
	case len(left) == 1:
		r.note("randomiser", left[0].String(), "no other reveals fill or a frame counter")
	default:
		var others []string
		for _, other := range left[1:] {
			others = append(others, other.String())
		}
		r.guess("randomiser", left[0].String(), "no check, fill or frame counter tells it from %s", words.Or(others))
	}
}
