package receiver

import (
	"math"

	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// A track decodes the input in one alignment, ahead of the judgement on it.
type track struct {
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

func (k *track) start(a Alignment, value int) {
	k.Alignment, k.bits = a, k.bits[:0]
	k.first = k.step(a, value)
	k.fed = k.first
	k.decoder.Reset()
	if k.message != nil {
		k.message.Reset()
	}
}

// feed decodes the steps before one, and decides them all if they are the last.
func (k *track) feed(t *tape, until int, last bool) {
	if until > k.fed {
		k.llrs = resized(k.llrs, (until-k.fed)*k.code.Outputs())
		k.arrange(k.llrs, t, k.Alignment, k.fed)
		k.bits, k.fed = sure(k.decoder.Decode(k.bits, k.llrs)), until
	}
	if last && k.decided() < k.fed {
		k.bits = k.decoder.Flush(k.bits)
	}
}

// decided returns the first step that is not decided yet.
func (k *track) decided() int { return k.first + len(k.bits)/k.code.Inputs() }

func (k *track) span(from, to int) []byte {
	return k.bits[(from-k.first)*k.code.Inputs() : (to-k.first)*k.code.Inputs()]
}

// forget drops the bits before a step.
func (k *track) forget(before int) {
	k.bits, k.first = k.bits[:copy(k.bits, k.span(before, k.decided()))], before
}

// give appends the message bits of the steps in [from, to).
func (k *track) give(bits []byte, from, to int) []byte {
	decided := k.span(from, to)
	if k.message == nil {
		return append(bits, decided...)
	}
	for _, word := range k.encode(k.message, decided, len(decided)) {
		bits = append(bits, byte(word&1))
	}
	return bits
}

func (k *track) encode(e *trellis.StreamEncoder, bits []byte, length int) []uint32 {
	k.in, k.out = resized(k.in, len(bits)), resized(k.out, length)
	for i, bit := range bits {
		k.in[i] = uint32(bit)
	}
	sure(0, e.Encode(k.out, k.in))
	return k.out
}

// A tally counts values, and those whose sign is not that of the decoded
// codeword. An erasure is half an error.
type tally struct{ errors, values float64 }

// compare tallies the values in [from, to), but for the first few.
func (k *track) compare(t *tape, from, to int) tally {
	outputs, tail := k.code.Outputs(), k.code.TailSteps()
	first, end := k.step(k.Alignment, from), min(k.step(k.Alignment, to), k.decided())
	if end-first <= tail {
		return tally{}
	}
	codeword := k.encode(k.encoder, k.span(first, end), (end-first)*outputs)[tail*outputs:]
	k.llrs = resized(k.llrs, len(codeword))
	k.arrange(k.llrs, t, k.Alignment, first+tail)
	agreement := 0
	for i, v := range k.llrs {
		word := math.Float32bits(v)
		agreement += int(min(word<<1, 1)) * (1 - 2*int((word>>31^codeword[i])&1))
	}
	values := k.sent(end) - k.sent(first+tail)
	return tally{float64(values-agreement) / 2, float64(values)}
}

// convinces reports whether noise could hardly have so few errors. There are
// 2^(nR) codewords from each state, and at most 2^(nH(p)) of the 2^n patterns of
// signs lie within np errors of one, whatever the noise's distribution.
func (k *track) convinces(t tally) bool {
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
