package receiver

import (
	"math"
	"math/bits"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// A distance is how far received values lie from the nearest codeword.
type distance struct {
	count  int // of values with the wrong sign
	weight int // the sum of their magnitudes
}

// add counts a value with the wrong sign, unless it is an erasure.
func (m *distance) add(weight int) { m.count, m.weight = m.count+min(weight, 1), m.weight+weight }

// below reports whether m is less than a rival's by more than chance would make it.
func (m distance) below(rival distance, deviations float64) bool {
	return float64(m.weight) < rival.toBeat(deviations)
}

// toBeat returns the weight less so many standard deviations, which are taken as 1/√count of it.
func (m distance) toBeat(deviations float64) float64 {
	return float64(m.weight) * (1 - deviations/math.Sqrt(float64(max(m.count, 1))))
}

// A search decodes a window of the input in up to 32 alignments at once.
type search struct {
	*layout
	candidates []Alignment
	distances  []distance // by candidate
	plain      int        // how many candidates come before the staggered ones

	ops           *lanes.Ops
	decoder, deep decoders // the second for surrogates
	// singly says that it is faster to decode one alignment after the other than all at once.
	singly  bool
	encoder *trellis.StreamEncoder

	// The last trial, with an alignment in each lane.
	rows, batch      []float32
	bits             []byte
	message, recoded []uint32
	wrong            []uint32 // the values whose sign is not the codeword's
	unit             float32  // of weight

	screen     screen
	window     window // for the screen
	surrogates surrogates
	signs      []int8 // for looksLikeTone: ±1, or 0 for a value near zero
}

// decoders give the same bits, for 32 streams and for one.
type decoders struct {
	batch  *viterbi.BatchStream
	single *viterbi.Stream
}

func newDecoders(code *trellis.Code, depth int, single bool) (d decoders, err error) {
	config := viterbi.StreamConfig{AnyStart: true, Depth: depth}
	if d.batch, err = viterbi.NewBatchStream(code, config); err == nil && single {
		d.single, err = viterbi.NewStream(code, config)
	}
	return d, err
}

func newSearch(l *layout) (s *search, err error) {
	s = &search{
		layout: l, ops: lanes.New(), encoder: trellis.NewStreamEncoder(l.code), screen: newScreen(l),
		singly: isa.Best() == isa.Portable && acs.NewSingle(l.code) != nil,
	}
	if s.decoder, err = newDecoders(l.code, 0, true); err == nil {
		s.deep, err = newDecoders(l.code, surrogateDepth, s.singly)
	}
	return s, err
}

func (s *search) measureUnit(t *history, from, to int) {
	// Irrational, so that whole-numbered input is rounded alike at any amplitude.
	s.unit = lanes.MeasureOne(t.span(from, to)) * (math.Pi / 3)
}

// commonSteps returns the fewest steps that the values in [from, to) have in any of some alignments.
func (s *search) commonSteps(alignments []Alignment, from, to int) int {
	steps := math.MaxInt
	for _, a := range alignments {
		steps = min(steps, s.step(a, to)-s.step(a, from))
	}
	return steps
}

// decodeAlignments decodes the values in [from, to), and encodes the result again.
func (s *search) decodeAlignments(t *history, alignments []Alignment, from, to int) {
	s.measureUnit(t, from, to)
	s.decodeLanes(s.decoder, alignments, from, to, func(int) *history { return t })
}

// decodeLanes is decodeAlignments with a history for each lane, and the unit of the last trial.
func (s *search) decodeLanes(d decoders, alignments []Alignment, from, to int, historyOf func(lane int) *history) {
	size := s.commonSteps(alignments, from, to) * s.code.Outputs()
	s.rows, s.batch = resized(s.rows, size*len(alignments)), resized(s.batch, size*lanes.N)
	s.recoded, s.wrong = resized(s.recoded, size), resized(s.wrong, size)
	if size == 0 {
		return
	}
	for lane, a := range alignments {
		s.align(s.rows[lane*size:][:size], historyOf(lane), a, s.step(a, from))
	}
	s.ops.Transpose(s.batch, s.rows)
	if s.singly {
		s.bits = s.bits[:0]
		for row := range slices.Chunk(s.rows, size) {
			s.bits = d.single.Flush(must(d.single.Decode(s.bits, row)))
		}
		s.message = resized(s.message, len(s.bits)/len(alignments))
		s.ops.Pack(s.message, s.bits)
	} else {
		s.message = d.batch.Flush(must(d.batch.Decode(s.message[:0], s.batch)))
	}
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
	s.bits = s.decoder.single.Flush(must(s.decoder.single.Decode(s.bits[:0], s.rows)))
	s.message = widen(s.message, s.bits)
	must(0, s.encoder.Encode(s.recoded, s.message))
	unknown := min(size, s.code.TailSteps()*s.code.Outputs())
	return s.rows[unknown:], s.recoded[unknown:]
}

// distanceOf returns the distance of what decodeOne gives.
func (s *search) distanceOf(llrs []float32, codeword []uint32) (d distance) {
	for i, v := range llrs {
		d.add(s.quantisedMagnitude(v) * int((math.Float32bits(v)>>31^codeword[i])&1))
	}
	return d
}

// maxWeight keeps an impulse from deciding anything.
const maxWeight = 4*lanes.Typical + 1

// quantisedMagnitude returns a value's magnitude as a whole number, so that ties are exact.
func (s *search) quantisedMagnitude(v float32) int {
	if v == 0 {
		return 0
	}
	if units := math.Abs(float64(v)) / float64(s.unit); units < maxWeight-1 {
		return int(units) + 1
	}
	return maxWeight
}

// weight returns the quantised magnitude of a value of the last trial.
func (s *search) weight(i, lane int) int { return s.quantisedMagnitude(s.batch[i*lanes.N+lane]) }

// sum gives the distance of each lane of the last trial.
func (s *search) sum(distances []distance) {
	clear(distances)
	for i, word := range s.wrong {
		for ; word != 0; word &= word - 1 {
			lane := bits.TrailingZeros32(word)
			distances[lane].add(s.weight(i, lane))
		}
	}
}

// judge returns a candidate that deserves to take the lock on a window, or -1 and whether the
// present one deserves to keep it. Without a lock, present is -1. The staggered candidates
// are asked last, and under a lock on another are measured only if that fails.
func (s *search) judge(t *history, from, to, present int) (winner int, keeps bool) {
	measured := len(s.candidates)
	if present >= 0 && present < s.plain {
		measured = s.plain
	}
	s.measure(t, from, to, 0, measured)
	if winner = s.winner(t, from, to, present, 0, s.plain); winner >= 0 {
		return winner, false
	}
	if present >= 0 && s.fitsBest(t, from, to, present, keepDeviations) {
		return -1, true
	}
	s.measure(t, from, to, measured, len(s.candidates))
	return s.winner(t, from, to, present, s.plain, len(s.candidates)), false
}

// measure finds the distances of the candidates in [first, end).
func (s *search) measure(t *history, from, to, first, end int) {
	distances := s.distances[first:]
	for group := range slices.Chunk(s.candidates[first:end], lanes.N) {
		s.decodeAlignments(t, group, from, to)
		s.sum(distances[:len(group)])
		distances = distances[len(group):]
	}
}

// winner returns the closest candidate in [first, end) if that deserves to take the lock, or else -1.
func (s *search) winner(t *history, from, to, present, first, end int) int {
	best := first
	for i := first; i < end; i++ {
		if s.distances[i].weight < s.distances[best].weight {
			best = i
		}
	}
	if best == present || !s.fitsBest(t, from, to, best, lockDeviations) || s.looksLikeTone(t.span(from, to)) {
		return -1
	}
	return best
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
