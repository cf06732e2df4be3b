package identify

import (
	"cmp"
	"fmt"
	"iter"
	"slices"

	"github.com/softflow-fec/softflow/phy/framing"
	"github.com/softflow-fec/softflow/phy/internal/unpacked"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

const (
	fullWord      = 255
	maxBlockBytes = fullWord * reedsolomon.MaxDepth
	// A code is tried on so many frames, and at every length on so many.
	triedFrames, scannedFrames = 32, 3
)

// An outerCode is a Reed-Solomon code of CCSDS at its full length, which decodes shortened words too.
type outerCode struct {
	preset string
	*reedsolomon.Codec[byte]
}

func (c outerCode) checkBytes() int { return c.Config().N - c.Config().K }

// outerCodes lists the stronger code first, since its words are also words of the weaker.
func outerCodes() (codes []outerCode) {
	for _, preset := range []string{"ccsds", "ccsds-239"} {
		for _, dual := range []bool{true, false} {
			config, _ := reedsolomon.Preset(preset)
			config.Dual = dual
			codec, _ := reedsolomon.New[byte](config) // a preset has no mistakes
			codes = append(codes, outerCode{preset, codec})
		}
	}
	return codes
}

// sequences holds each randomiser's bytes.
var sequences = func() (all [framing.LongRandomiser + 1][]byte) {
	for r := range all {
		all[r] = unpacked.AppendPacked(nil, framing.Randomiser(r).Sequence(8*maxBlockBytes))
	}
	return all
}()

// A layout is a hypothesis on how frames were coded.
type layout struct {
	outerCode
	depth, length int
	randomiser    framing.Randomiser
}

// layouts yields every code, depth and randomiser, without a length.
func layouts() iter.Seq[layout] {
	return func(yield func(layout) bool) {
		for _, code := range outerCodes() {
			for depth := 1; depth <= reedsolomon.MaxDepth; depth++ {
				for _, r := range randomisers {
					if !yield(layout{outerCode: code, depth: depth, randomiser: r}) {
						return
					}
				}
			}
		}
	}
}

func (l layout) isPossible() bool {
	return l.length%l.depth == 0 && l.length/l.depth > l.checkBytes() && l.length/l.depth <= fullWord
}

// correctWord corrects one word of a frame as it was sent, and returns how many bytes it changed.
func (l layout) correctWord(frame []byte, index int) (corrected int, ok bool) {
	var word [fullWord]byte
	sequence, fill := sequences[l.randomiser], fullWord-l.length/l.depth
	for i, at := fill, index; i < fullWord; i, at = i+1, at+l.depth {
		word[i] = frame[at] ^ sequence[at]
	}
	corrected, err := l.Decode(word[:], nil)
	if err != nil || fill > 0 && slices.Max(word[:fill]) > 0 {
		return 0, false
	}
	for i, at := fill, index; i < fullWord; i, at = i+1, at+l.depth {
		frame[at] = word[i] ^ sequence[at]
	}
	return corrected, true
}

// correct returns a corrected copy of a frame, or nil if that is no evidence for the layout.
func (l layout) correct(frame []byte) (_ []byte, corrected int) {
	frame = slices.Clone(frame[:l.length])
	for index := range l.depth {
		n, ok := l.correctWord(frame, index)
		if corrected += n; !ok {
			return nil, 0
		}
	}
	// A constant is a codeword, and so is the short sequence. So a frame of mostly fill decodes
	// whether or not it was coded.
	for _, sequence := range sequences {
		constant := true
		for i := l.length - l.checkBytes()*l.depth + l.depth; i < l.length && constant; i++ {
			constant = frame[i]^sequence[i] == frame[i-l.depth]^sequence[i-l.depth]
		}
		if constant {
			return nil, 0
		}
	}
	return frame, corrected
}

// An outerFit says how well a layout explains some frames.
type outerFit struct {
	layout
	tried, decoded, corrected int
	frames                    [][]byte // those decoded, as they were sent
	// randomisers are all with which the frames decode equally well.
	randomisers []framing.Randomiser
}

func (l layout) fit(frames [][]byte) outerFit {
	f := outerFit{layout: l, tried: len(frames), randomisers: []framing.Randomiser{l.randomiser}}
	for _, frame := range frames {
		if frame, n := l.correct(frame); frame != nil {
			f.decoded, f.corrected, f.frames = f.decoded+1, f.corrected+n, append(f.frames, frame)
		}
	}
	// One random word in 50,000 passes the weaker code, with all the errors that it can correct.
	if f.decoded*l.depth <= 2 && f.corrected > f.decoded*l.depth*(l.checkBytes()/2-3) {
		return outerFit{}
	}
	return f
}

// compare is positive if f is the better fit. A word that is a little too long decodes too,
// with its extra bytes as errors.
func (f outerFit) compare(other outerFit) int {
	return cmp.Or(cmp.Compare(f.decoded, other.decoded), cmp.Compare(other.corrected, f.corrected))
}

// take keeps the better fit, and of equal ones the first.
func (f *outerFit) take(other outerFit) {
	switch order := other.compare(*f); {
	case order > 0:
		*f = other
	case order == 0 && f.decoded > 0 && f.layout == layout{other.outerCode, other.depth, other.length, f.randomiser}:
		if !slices.Contains(f.randomisers, other.randomiser) {
			f.randomisers = append(f.randomisers, other.randomiser)
		}
	}
}

// findOuterCode returns the best fit to frames of a length, which has decoded none if there is none.
func findOuterCode(m markers, length int) (best outerFit) {
	if length > maxBlockBytes {
		return best
	}
	frames := m.frames(length, triedFrames)
	for l := range layouts() {
		if l.length = length; l.isPossible() {
			best.take(l.fit(frames))
		}
	}
	return best
}

// findOuterCodeOfAnyLength is for frames with something else between them.
func findOuterCodeOfAnyLength(m markers, longest int) (best outerFit) {
	const step = 4 // a word that is too long by less still decodes
	longest = min(longest, maxBlockBytes)
	scanned := m.frames(longest, triedFrames)
	for l := range layouts() {
		for n := min(longest/l.depth, fullWord); n > l.checkBytes(); n -= step {
			l.length = n * l.depth
			for i := 0; i < len(scanned); i += (len(scanned) + scannedFrames - 1) / scannedFrames {
				if frame, _ := l.correct(scanned[i]); frame != nil {
					best.take(l.fitNear(scanned, step))
					break
				}
			}
		}
	}
	return best
}

// fitNear returns the best fit among a layout's length and those just below it.
func (l layout) fitNear(frames [][]byte, lengths int) (best outerFit) {
	l.length -= lengths * l.depth
	for range lengths {
		if l.length += l.depth; l.isPossible() {
			best.take(l.fit(frames))
		}
	}
	return best
}

func (r *Report) noteOuterCode(f outerFit) {
	r.Certainty = Confirmed
	r.Link.ReedSolomon, r.Link.Depth, r.Link.Dual = f.preset, f.depth, f.Config().Dual
	r.noteRandomiser(f.randomisers, f.frames)
	n := f.length / f.depth
	r.note("Reed-Solomon", f.preset, "(%d,%d) decodes %d of %d frames, and corrects %d bytes", n, n-f.checkBytes(), f.decoded, f.tried, f.corrected)
	r.note("depth", fmt.Sprint(f.depth), "no other decodes as many")
	basis := "conventional"
	if r.Link.Dual {
		basis = "dual"
	}
	r.note("basis", basis, "the other does not decode as many")
}
