package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/phy/framing"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// The lengths of CCSDS's turbo codes, and the steps of their tail.
var turboLengths = []int{1784, 3568, 7136, 8920}

const turboTail = 4

const (
	// At its code's threshold a marker scores 6 or more on average. Noise reaches the first of these
	// scores 3 times in 10^6 values, and the second less than once in 10^10.
	likelyMarker, certainMarker  = 5, 7
	turboFrames, turboIterations = 16, 15
	// The first parity bits of a frame that has converged correlate with the values by 0.55 or more, and
	// those of another by about 0.
	leastCorrelation = 0.4
)

// A turboLead is a rate whose marker has been seen.
type turboLead struct {
	inverseRate int
	marker      []byte
	positions   []int
	// spaced[i] holds the positions that another follows after a codeword of turboLengths[i].
	spaced [][]int
}

func (l turboLead) rate() string       { return fmt.Sprint("1/", l.inverseRate) }
func (l turboLead) codeBits(k int) int { return (k + turboTail) * l.inverseRate }

func findTurboMarkers(values []float32, inverseRate int) turboLead {
	l := turboLead{inverseRate: inverseRate, spaced: make([][]int, len(turboLengths))}
	l.marker, _ = framing.ParseMarker("turbo-" + l.rate())
	l.positions, _ = framing.FindMarkers(values, l.marker, likelyMarker) // both have been checked
	for i, k := range turboLengths {
		for _, at := range l.positions {
			if _, found := slices.BinarySearch(l.positions, at+len(l.marker)+l.codeBits(k)); found {
				l.spaced[i] = append(l.spaced[i], at)
			}
		}
	}
	return l
}

func turboCoded(values []float32) (best Report) {
	var leads []turboLead
	// The marker of a low rate starts with that of twice the rate, so it is tried first.
	for _, inverseRate := range []int{6, 4, 3, 2} {
		l := findTurboMarkers(values, inverseRate)
		leads = append(leads, l)
		for i, spaced := range l.spaced {
			if len(spaced) == 0 {
				continue
			}
			evidence := fmt.Sprintf("%d of the %d markers are followed by another after %d values", len(spaced), len(l.positions), l.codeBits(turboLengths[i]))
			r := l.decode(excerpt(values, spaced[len(spaced)/2]), turboLengths[i], evidence)
			if r.Certainty == Confirmed {
				return r
			}
			if r.Frames = len(spaced); len(spaced) >= 2 && r.Beats(best) {
				best = r
			}
		}
	}
	for i := 0; i < len(leads) && best.Certainty == Nothing; i++ {
		best = leads[i].withoutSpacing(values)
	}
	return best
}

// withoutSpacing tries every length after the first marker that is beyond doubt.
func (l turboLead) withoutSpacing(values []float32) (r Report) {
	certain := slices.DeleteFunc(slices.Clone(l.positions), func(at int) bool {
		found, _ := framing.FindMarkers(values[at:min(at+len(l.marker)+1, len(values))], l.marker, certainMarker)
		return len(found) == 0
	})
	if len(certain) == 0 {
		return r
	}
	for _, k := range turboLengths {
		if r := l.decode(excerpt(values, certain[0]), k, "no other length decodes"); r.Certainty == Confirmed {
			return r
		}
	}
	r.Certainty, r.Link.Marker = Partial, hexadecimal(l.marker)
	r.note("marker", r.Link.Marker, "that of the turbo code of rate %s, found %d times", l.rate(), len(certain))
	r.note("turbo code", "", "none of its lengths fits or decodes; CCSDS's LDPC codes also use the marker of rate 1/2, and are not looked for")
	return r
}

// decode tries each randomiser on some frames of a length.
func (l turboLead) decode(values []float32, k int, evidence string) Report {
	r := Report{Link: Link{Marker: hexadecimal(l.marker), TurboRate: l.rate(), TurboBits: k}, Certainty: Partial}
	r.note("marker", r.Link.Marker, "found %d times", len(l.positions))
	r.note("turbo rate", l.rate(), "the marker is that of this rate")
	r.note("turbo bits", fmt.Sprint(k), "%s", evidence)
	frames := l.cut(values, k)
	r.Frames = len(frames) / l.codeBits(k)
	for _, randomiser := range randomisers {
		if n, err := l.converging(frames, k, randomiser); err == nil && n > 0 {
			r.Certainty, r.Link.Randomiser = Confirmed, randomiser
			r.note("randomiser", randomiser.String(), "with it the decoder converges on %d of %d frames", n, r.Frames)
			return r
		}
	}
	r.note("randomiser", "", "the decoder converges on none of %d frames, with either randomiser or without; the signal may be too weak", r.Frames)
	return r
}

// cut returns some frames from all over the values, end to end.
func (l turboLead) cut(values []float32, k int) (frames []float32) {
	n := l.codeBits(k)
	sync, err := framing.NewSoftSync(framing.SoftConfig{Marker: l.marker, Length: n})
	if err != nil || sync.Write(values) != nil {
		return nil
	}
	sync.Flush()
	frame, stride := make([]float32, n), 1+sync.Ready()/turboFrames
	for i := range sync.Ready() {
		if sync.Next(frame); i%stride == 0 {
			frames = append(frames, frame...)
		}
	}
	return frames
}

// converging counts the frames whose decoded message, encoded again, has the parity bits received.
func (l turboLead) converging(frames []float32, k int, randomiser framing.Randomiser) (count int, err error) {
	code, err := turbo.New(k, turbo.Config{Code: "ccsds", Rate: l.rate()})
	if err != nil {
		return 0, err
	}
	decoder, err := turbo.NewDecoder(code, turbo.Iterations(turboIterations))
	if err != nil {
		return 0, err
	}
	n := code.CodeBits()
	llrs, sequence := slices.Clone(frames), randomiser.Sequence(n)
	for i := range llrs {
		llrs[i] *= 1 - 2*float32(sequence[i%n])
	}
	messages, codeword := make([]byte, len(llrs)/n*k), make([]byte, n)
	if err := decoder.Decode(messages, llrs); err != nil {
		return 0, err
	}
	firstConstituent := code.Layout(0)
	for frame := range len(llrs) / n {
		if err := code.Encode(codeword, messages[frame*k:][:k]); err != nil {
			return 0, err
		}
		// The decisions follow the second decoder's best path, so its parity bits fit anyway.
		var sum, magnitudes float64
		for _, i := range firstConstituent {
			if i >= 0 && int(i)%l.inverseRate != 0 { // each step starts with its message bit
				x := min(max(float64(llrs[frame*n+int(i)]), -math.MaxFloat32), math.MaxFloat32)
				sum, magnitudes = sum+float64(x*(1-2*float64(codeword[i]))), magnitudes+math.Abs(x)
			}
		}
		if sum > leastCorrelation*magnitudes {
			count++
		}
	}
	return count, nil
}
