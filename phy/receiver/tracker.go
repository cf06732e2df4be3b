package receiver

import (
	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// A tracker decodes the input in one alignment, ahead of the tests of that alignment.
type tracker struct {
	*layout
	Alignment
	decoder *viterbi.Stream
	encoder *trellis.StreamEncoder
	// message undoes the feedback of a recursive code, and is nil for others.
	message *trellis.StreamEncoder

	fed   int    // the first step that the decoder has not had
	first int    // the step at which bits begins
	bits  []byte // decided

	llrs    []float32
	in, out []uint32
}

func (k *tracker) start(a Alignment, value int) {
	k.Alignment, k.bits = a, k.bits[:0]
	k.first = k.step(a, value)
	k.fed = k.first
	k.decoder.Reset()
	if k.message != nil {
		k.message.Reset()
	}
}

// feed decodes the steps before until. At the end of the stream it decides them all.
func (k *tracker) feed(t *history, until int, last bool) {
	if until > k.fed {
		k.bits, k.fed = must(k.decoder.Decode(k.bits, k.aligned(t, k.fed, until))), until
	}
	if last && k.decided() < k.fed {
		k.bits = k.decoder.Flush(k.bits)
	}
}

// decided returns the first step that is not decided yet.
func (k *tracker) decided() int { return k.first + len(k.bits)/k.code.Inputs() }

func (k *tracker) span(from, to int) []byte {
	return k.bits[(from-k.first)*k.code.Inputs() : (to-k.first)*k.code.Inputs()]
}

// discard drops the bits before a step.
func (k *tracker) discard(before int) {
	k.bits, k.first = k.bits[:copy(k.bits, k.span(before, k.decided()))], before
}

// appendMessage appends the message bits of the steps in [from, to).
func (k *tracker) appendMessage(bits []byte, from, to int) []byte {
	decided := k.span(from, to)
	if k.message == nil {
		return append(bits, decided...)
	}
	for _, word := range k.encode(k.message, decided, len(decided)) {
		bits = append(bits, byte(word&1))
	}
	return bits
}

func (k *tracker) encode(e *trellis.StreamEncoder, bits []byte, length int) []uint32 {
	k.in, k.out = widen(k.in, bits), resized(k.out, length)
	must(0, e.Encode(k.out, k.in))
	return k.out
}

// widen returns a word for each bit, in words if that has room.
func widen(words []uint32, bits []byte) []uint32 {
	words = resized(words, len(bits))
	for i, bit := range bits {
		words[i] = uint32(bit)
	}
	return words
}

// aligned returns the aligned values of the steps in [from, to), valid until the next call.
func (k *tracker) aligned(t *history, from, to int) []float32 {
	k.llrs = resized(k.llrs, (to-from)*k.code.Outputs())
	k.align(k.llrs, t, k.Alignment, from)
	return k.llrs
}

// compare compares the values in [from, to) with the decoded codeword, except in the first steps, where the encoder's
// state is unknown.
func (k *tracker) compare(t *history, from, to int) comparison {
	outputs, tail := k.code.Outputs(), k.code.TailSteps()
	first, end := k.step(k.Alignment, from), min(k.step(k.Alignment, to), k.decided())
	if end-first <= tail {
		return comparison{}
	}
	codeword := k.encode(k.encoder, k.span(first, end), (end-first)*outputs)[tail*outputs:]
	return compare(k.aligned(t, first+tail, end), codeword, k.sent(end)-k.sent(first+tail))
}

// rulesOutNoise reports whether noise could hardly have so few errors. There are
// 2^(nR) codewords from each state, and at most 2^(nH(p)) of the 2^n patterns of
// signs lie within np errors of one, whatever the noise's distribution.
func (k *tracker) rulesOutNoise(t comparison) bool {
	const odds = 10 // log2, against
	p := t.errors / t.values
	if t.values == 0 || p >= 0.5 {
		return false
	}
	entropy := 0.0
	if p > 0 {
		entropy = -float64(p*elementary.Log2(p)) - float64((1-p)*elementary.Log2(1-p))
	}
	return t.values*(1-k.rate()-entropy) > elementary.Log2(float64(k.code.States()))+odds
}
