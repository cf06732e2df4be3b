package receiver

import (
	"math"
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// A misfit is how far received values lie from the nearest codeword.
type misfit struct {
	count  int // of values with the wrong sign
	weight int // the sum of their magnitudes
}

// below reports whether m is less than a rival's by more than chance would make
// it: by so many times 1/√count of the rival's.
func (m misfit) below(rival misfit, deviations float64) bool {
	return rival.count > 0 && float64(m.weight) < float64(rival.weight)*(1-deviations/math.Sqrt(float64(rival.count)))
}

// A search decodes a stretch of the input in up to 32 alignments at once.
type search struct {
	*layout
	candidates []Alignment
	misfits    []misfit // by candidate

	ops     *lanes.Ops
	decoder *viterbi.BatchStream
	deep    *viterbi.BatchStream // for surrogates
	encoder *trellis.StreamEncoder

	// The last trial, with an alignment in each lane.
	rows, batch      []float32
	message, recoded []uint32
	wrong            []uint32 // the values whose sign is not the codeword's
	unit             float32  // of weight

	surrogates surrogates
	signs      []int8 // for oscillates: ±1, or 0 for a value near zero
}

func newSearch(l *layout) (*search, error) {
	decoder, err := viterbi.NewBatchStream(l.code, viterbi.StreamConfig{AnyStart: true})
	if err != nil {
		return nil, err
	}
	deep, err := viterbi.NewBatchStream(l.code, viterbi.StreamConfig{AnyStart: true, Depth: surrogateDepth})
	return &search{layout: l, ops: lanes.New(), decoder: decoder, deep: deep, encoder: trellis.NewStreamEncoder(l.code)}, err
}

// try decodes the values in [from, to), and encodes the result again.
func (s *search) try(t *tape, alignments []Alignment, from, to int) {
	// Irrational, so that whole-numbered input is rounded alike at any amplitude.
	s.unit = lanes.MeasureOne(t.span(from, to)) * (math.Pi / 3)
	s.tryEach(s.decoder, alignments, from, to, func(int) *tape { return t })
}

// tryEach is try with a tape for each lane, and the unit of the last trial.
func (s *search) tryEach(decoder *viterbi.BatchStream, alignments []Alignment, from, to int, tapeOf func(lane int) *tape) {
	steps := math.MaxInt
	for _, a := range alignments {
		steps = min(steps, s.step(a, to)-s.step(a, from))
	}
	size := steps * s.code.Outputs()
	s.rows, s.batch = resized(s.rows, size*len(alignments)), resized(s.batch, size*lanes.N)
	s.recoded, s.wrong = resized(s.recoded, size), resized(s.wrong, size)
	if size == 0 {
		return
	}
	for lane, a := range alignments {
		s.arrange(s.rows[lane*size:][:size], tapeOf(lane), a, s.step(a, from))
	}
	s.ops.Transpose(s.batch, s.rows)
	s.message = decoder.Flush(sure(decoder.Decode(s.message[:0], s.batch)))
	sure(0, s.encoder.Encode(s.recoded, s.message))
	s.ops.Decide(s.wrong, s.batch)
	for i, word := range s.recoded {
		s.wrong[i] = (s.wrong[i] ^ word) & (1<<len(alignments) - 1)
	}
	// Until then the encoder is not in the decoded state.
	clear(s.wrong[:min(size, s.code.TailSteps()*s.code.Outputs())])
}

// maxWeight keeps an impulse from deciding anything.
const maxWeight = 4*lanes.Typical + 1

// weigh returns a value's magnitude as a whole number, so that ties are exact.
func (s *search) weigh(v float32) int {
	if v == 0 {
		return 0
	}
	return int(min(math.Abs(float64(v))/float64(s.unit), maxWeight-1)) + 1
}

// weight weighs a value of the last trial.
func (s *search) weight(i, lane int) int { return s.weigh(s.batch[i*lanes.N+lane]) }

// sum gives the misfit of each lane of the last trial.
func (s *search) sum(misfits []misfit) {
	clear(misfits)
	for i, word := range s.wrong {
		for ; word != 0; word &= word - 1 {
			lane := bits.TrailingZeros32(word)
			w := s.weight(i, lane)
			misfits[lane].count += min(w, 1)
			misfits[lane].weight += w
		}
	}
}

// measure finds the misfit of every candidate, and returns the best's index.
func (s *search) measure(t *tape, from, to int) (best int) {
	misfits := s.misfits
	for group := range slices.Chunk(s.candidates, lanes.N) {
		s.try(t, group, from, to)
		s.sum(misfits[:len(group)])
		misfits = misfits[len(group):]
	}
	for i, m := range s.misfits {
		if m.weight < s.misfits[best].weight {
			best = i
		}
	}
	return best
}

// standsOut reports whether a candidate fits the window just measured better than
// all others, and than noise. They saw the same magnitudes, so no model of the noise
// is needed; and a constant, which may well be a codeword, is one in several alignments.
func (s *search) standsOut(t *tape, from, to, candidate int, deviations float64) bool {
	own := s.misfits[candidate]
	for i, rival := range s.misfits {
		// A swap of two equal outputs changes nothing, so it is no rival.
		twin := rival == own && s.candidates[i].Phase == s.candidates[candidate].Phase
		if !twin && !own.below(rival, deviations) {
			return false
		}
	}
	return s.beatsSurrogates(t, from, to, candidate, deviations)
}

// oscillates reports whether values tend to be the negative of those a few
// symbols before. A tone's do, and at some frequencies a tone is close to a
// codeword in one alignment alone. Coded data's do not, even if it is mostly zeros.
// Values near zero are left out, since they may be erasures with any sign.
func (s *search) oscillates(values []float32) bool {
	const longest, share = 64, 0.7
	s.signs = resized(s.signs, len(values))
	for i, v := range values {
		s.signs[i] = 0
		if s.weigh(v) > lanes.Typical/8 {
			s.signs[i] = 1 - 2*int8(math.Float32bits(v)>>31)
		}
	}
	for lag := 2; lag <= min(longest, len(values)/4); lag += 2 {
		pairs, opposed := 0, 0
		for i, sign := range s.signs[lag:] {
			product := int(sign * s.signs[i])
			pairs, opposed = pairs+product&1, opposed-product>>1
		}
		if pairs > len(values)/8 && float64(opposed) > share*float64(pairs) {
			return true
		}
	}
	return false
}

// slip returns the value in [from, to) at which one alignment most likely gave
// way to another: the misfit of the first before it, and the second after, is least.
func (s *search) slip(t *tape, before, after Alignment, from, to int) int {
	pair := [...]Alignment{before, after}
	s.try(t, pair[:], from, to)
	first, last, least, sum := from, from, 0, 0
	for value := from; value < to; value++ {
		for lane, a := range pair {
			i := s.pattern.Source(value+a.Phase) - s.step(a, from)*s.code.Outputs()
			if i < len(s.wrong) && s.wrong[i]>>lane&1 == 1 {
				sum += (1 - 2*lane) * s.weight(i, lane)
			}
		}
		if sum < least {
			least, first = sum, value+1
		}
		if sum == least {
			last = value + 1
		}
	}
	return (first + last) / 2
}

// enlist sets the candidates. A change of signs that is itself a codeword turns
// every codeword into another, so of alignments that differ by one only the
// first is a candidate. It returns what each such change adds to the message.
func (s *search) enlist(message *trellis.Code) (masks [][]byte) {
	// The signs repeat after two periods, and a decoder needs some depth on either side.
	cycle := 2 * s.steps
	lead := cycle * (1 + 20*(s.code.TailSteps()+1)/cycle)
	length := s.sent(2*lead + cycle)
	var zeros tape
	zeros.rewind()
	for i := range length + margin {
		v := float32(1)
		if s.code.Inverted(s.pattern.Source(i) % s.code.Outputs()) {
			v = -1
		}
		zeros.values = append(zeros.values, v)
	}
	flips := []Alignment{{flip: 0}, {flip: 1}, {flip: 2}, {flip: 3}}
	s.try(&zeros, flips, 0, length)
	decoded := make([]uint32, len(s.message))
	sure(0, trellis.NewStreamEncoder(message).Encode(decoded, s.message))

	var invisible []int
	for flip := range flips {
		fits := true
		for i, word := range s.wrong {
			fits = fits && (word>>flip&1 == 0 || s.weight(i, flip) == 0)
		}
		if !fits {
			continue
		}
		var mask []byte
		for _, word := range decoded[lead*s.code.Inputs():][:cycle*s.code.Inputs()] {
			mask = append(mask, byte(word>>flip&1))
		}
		invisible, masks = append(invisible, flip), append(masks, shortest(mask))
	}
	for swap := range 3 {
		for flip := range flips {
			if slices.ContainsFunc(invisible, func(other int) bool { return flip^other < flip }) {
				continue
			}
			for phase := range s.values {
				s.candidates = append(s.candidates, Alignment{phase, swap, flip})
			}
		}
	}
	s.misfits = make([]misfit, len(s.candidates))
	return masks
}

// shortest returns the shortest period of a repeating sequence.
func shortest(cycle []byte) []byte {
	n := 1
	for len(cycle)%n != 0 || !slices.Equal(cycle[n:], cycle[:len(cycle)-n]) {
		n++
	}
	return cycle[:n]
}

// sure is for calls that fail only on NaN, which [Receiver.Decode] has refused,
// or on lengths that are not whole steps.
func sure[T int | []byte | []uint32](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
