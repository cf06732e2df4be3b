package receiver

import (
	"math"
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// A distance is how far received values lie from the nearest codeword.
type distance struct {
	count  int // of values with the wrong sign
	weight int // the sum of their magnitudes
}

// below reports whether m is less than a rival's by more than chance would make it. The
// relative standard deviation is taken as 1/√count of the rival's.
func (m distance) below(rival distance, deviations float64) bool {
	return rival.count > 0 && float64(m.weight) < float64(rival.weight)*(1-deviations/math.Sqrt(float64(rival.count)))
}

// A search decodes a window of the input in up to 32 alignments at once.
type search struct {
	*layout
	candidates []Alignment
	distances  []distance // by candidate
	plain      int        // how many candidates come before the staggered ones

	ops     *lanes.Ops
	decoder *viterbi.BatchStream
	deep    *viterbi.BatchStream // for surrogates
	single  *viterbi.Stream
	encoder *trellis.StreamEncoder

	// The last trial, with an alignment in each lane.
	rows, batch      []float32
	bits             []byte // of decodeOne
	message, recoded []uint32
	wrong            []uint32 // the values whose sign is not the codeword's
	unit             float32  // of weight

	surrogates surrogates
	signs      []int8 // for looksLikeTone: ±1, or 0 for a value near zero
}

func newSearch(l *layout) (*search, error) {
	decoder, err := viterbi.NewBatchStream(l.code, viterbi.StreamConfig{AnyStart: true})
	if err != nil {
		return nil, err
	}
	single, err := viterbi.NewStream(l.code, viterbi.StreamConfig{AnyStart: true})
	if err != nil {
		return nil, err
	}
	deep, err := viterbi.NewBatchStream(l.code, viterbi.StreamConfig{AnyStart: true, Depth: surrogateDepth})
	return &search{layout: l, ops: lanes.New(), decoder: decoder, deep: deep, single: single, encoder: trellis.NewStreamEncoder(l.code)}, err
}

// decodeAlignments decodes the values in [from, to), and encodes the result again.
func (s *search) decodeAlignments(t *history, alignments []Alignment, from, to int) {
	// Irrational, so that whole-numbered input is rounded alike at any amplitude.
	s.unit = lanes.MeasureOne(t.span(from, to)) * (math.Pi / 3)
	s.decodeLanes(s.decoder, alignments, from, to, func(int) *history { return t })
}

// decodeLanes is decodeAlignments with a history for each lane, and the unit of the last trial.
func (s *search) decodeLanes(decoder *viterbi.BatchStream, alignments []Alignment, from, to int, historyOf func(lane int) *history) {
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
		s.align(s.rows[lane*size:][:size], historyOf(lane), a, s.step(a, from))
	}
	s.ops.Transpose(s.batch, s.rows)
	s.message = decoder.Flush(must(decoder.Decode(s.message[:0], s.batch)))
	must(0, s.encoder.Encode(s.recoded, s.message))
	s.ops.Decide(s.wrong, s.batch)
	for i, word := range s.recoded {
		s.wrong[i] = (s.wrong[i] ^ word) & (1<<len(alignments) - 1)
	}
	// Until then the encoder is not in the decoded state.
	clear(s.wrong[:min(size, s.code.TailSteps()*s.code.Outputs())])
}

// decodeOne decodes so many steps in one alignment, from the step of a value on. It returns the
// aligned values and the codeword, without the first steps, where the encoder's state is unknown.
func (s *search) decodeOne(t *history, a Alignment, from, steps int) (llrs []float32, codeword []uint32) {
	size := steps * s.code.Outputs()
	s.rows, s.recoded = resized(s.rows, size), resized(s.recoded, size)
	s.align(s.rows, t, a, s.step(a, from))
	s.bits = s.single.Flush(must(s.single.Decode(s.bits[:0], s.rows)))
	s.message = widen(s.message, s.bits)
	must(0, s.encoder.Encode(s.recoded, s.message))
	unknown := min(size, s.code.TailSteps()*s.code.Outputs())
	return s.rows[unknown:], s.recoded[unknown:]
}

// maxWeight keeps an impulse from deciding anything.
const maxWeight = 4*lanes.Typical + 1

// quantisedMagnitude returns a value's magnitude as a whole number, so that ties are exact.
func (s *search) quantisedMagnitude(v float32) int {
	if v == 0 {
		return 0
	}
	return int(min(math.Abs(float64(v))/float64(s.unit), maxWeight-1)) + 1
}

// weight returns the quantised magnitude of a value of the last trial.
func (s *search) weight(i, lane int) int { return s.quantisedMagnitude(s.batch[i*lanes.N+lane]) }

// sum gives the distance of each lane of the last trial.
func (s *search) sum(distances []distance) {
	clear(distances)
	for i, word := range s.wrong {
		for ; word != 0; word &= word - 1 {
			lane := bits.TrailingZeros32(word)
			w := s.weight(i, lane)
			distances[lane].count += min(w, 1)
			distances[lane].weight += w
		}
	}
}

// measure finds the distance of every candidate.
func (s *search) measure(t *history, from, to int) {
	distances := s.distances
	for group := range slices.Chunk(s.candidates, lanes.N) {
		s.decodeAlignments(t, group, from, to)
		s.sum(distances[:len(group)])
		distances = distances[len(group):]
	}
}

// winner returns a candidate, other than the present one, that deserves the lock on the window
// just measured, or -1. The staggered ones come second.
func (s *search) winner(t *history, from, to, present int) int {
	for _, among := range [...]int{s.plain, len(s.candidates)} {
		best := 0
		for i, m := range s.distances[:among] {
			if m.weight < s.distances[best].weight {
				best = i
			}
		}
		second := among > s.plain
		if best != present && s.candidates[best].staggered() == second &&
			s.fitsBest(t, from, to, best, lockDeviations) && !s.looksLikeTone(t.span(from, to)) {
			return best
		}
	}
	return -1
}

// fitsBest reports whether a candidate fits the window just measured better than
// all others, and than noise. All saw the same magnitudes, so no model of the noise is
// needed. A constant input may be a codeword, but it then is one in several alignments, so
// it does not pass.
func (s *search) fitsBest(t *history, from, to, candidate int, deviations float64) bool {
	own, rivals := s.distances[candidate], s.distances
	if candidate < s.plain { // each further rival would cost it a little sensitivity
		rivals = rivals[:s.plain]
	}
	for i, rival := range rivals {
		// A swap of two equal outputs changes nothing, so it is no rival.
		twin := rival == own && s.candidates[i].Phase == s.candidates[candidate].Phase
		if !twin && !own.below(rival, deviations) {
			return false
		}
	}
	return s.beatsSurrogates(t, from, to, candidate, deviations)
}

// looksLikeTone reports whether values tend to be the negative of those a few
// symbols before. That is true of a tone, which at some frequencies is close to a codeword
// in just one alignment. It is not true of coded data, even if that is mostly zeros. Values
// near zero are left out, since they may be erasures with any sign.
func (s *search) looksLikeTone(values []float32) bool {
	const longest, share = 64, 0.7
	s.signs = resized(s.signs, len(values))
	for i, v := range values {
		s.signs[i] = 0
		if s.quantisedMagnitude(v) > lanes.Typical/8 {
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

// findSlip returns the value in [from, to) at which one alignment most likely changed to
// another. It minimises the first's distance before it plus the second's after it.
func (s *search) findSlip(t *history, before, after Alignment, from, to int) int {
	pair := [...]Alignment{before, after}
	s.decodeAlignments(t, pair[:], from, to)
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

// listCandidates sets the candidates. A change of signs that is itself a codeword turns
// every codeword into another, so of alignments that differ by one only the
// first is a candidate. It returns what each such change adds to the message.
func (s *search) listCandidates(message *trellis.Code) (masks [][]byte) {
	// The signs repeat after two periods, and a decoder needs some depth on either side.
	cycle := 2 * s.steps
	lead := cycle * (1 + 20*(s.code.TailSteps()+1)/cycle)
	length := s.sent(2*lead + cycle)
	var zeros history
	zeros.reset()
	for i := range length + margin {
		v := float32(1)
		if s.code.Inverted(s.pattern.Source(i) % s.code.Outputs()) {
			v = -1
		}
		zeros.values = append(zeros.values, v)
	}
	flips := []Alignment{{flip: 0}, {flip: 1}, {flip: 2}, {flip: 3}}
	s.decodeAlignments(&zeros, flips, 0, length)
	decoded := make([]uint32, len(s.message))
	must(0, trellis.NewStreamEncoder(message).Encode(decoded, s.message))

	var transparent []int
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
		transparent, masks = append(transparent, flip), append(masks, shortestPeriod(mask))
	}
	for order := range orders {
		for flip := range flips {
			if slices.ContainsFunc(transparent, func(other int) bool { return flip^other < flip }) {
				continue
			}
			for phase := range s.values {
				s.candidates = append(s.candidates, Alignment{phase, order, flip})
			}
		}
	}
	s.plain = slices.IndexFunc(s.candidates, Alignment.staggered)
	s.distances = make([]distance, len(s.candidates))
	return masks
}

// shortestPeriod returns the shortest period of a repeating sequence.
func shortestPeriod(cycle []byte) []byte {
	n := 1
	for len(cycle)%n != 0 || !slices.Equal(cycle[n:], cycle[:len(cycle)-n]) {
		n++
	}
	return cycle[:n]
}

// must is for calls that fail only on NaN, which [Receiver.Decode] has refused,
// or on lengths that are not whole steps.
func must[T int | []byte | []uint32](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
