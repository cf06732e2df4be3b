package turbo

import (
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/phy/interleave"
)

// StreamSplitter splits received LLRs into those of each constituent's code bits.
// Both get the systematic values, and 0 for a bit that was not sent. It is not
// safe for concurrent use.
type StreamSplitter struct {
	stream      *StreamCode
	width       int
	systematic  [2][]int // for each constituent, the output that repeats each input
	interleaver *interleave.Stream[float32]
	phase       int
	held        []float32 // the start of a step
	inputs      []float32 // the systematic values of some steps
	interleaved []float32
}

// NewSplitter returns a splitter at the start of the given number of streams side by side:
// each position holds a value of each.
func (s *StreamCode) NewSplitter(streams int) (*StreamSplitter, error) {
	if streams < 1 {
		return nil, fmt.Errorf("a splitter takes at least 1 stream, not %d", streams)
	}
	certainZero := slices.Repeat([]float32{float32(math.Inf(1))}, streams)
	interleaver, err := interleave.NewInterleaver(s.law, certainZero...)
	if err != nil {
		return nil, err
	}
	p := &StreamSplitter{stream: s, width: streams, interleaver: interleaver}
	p.held = make([]float32, 0, (s.codes[0].Outputs()+s.codes[1].Outputs())*streams)
	room := max(splitValues, cap(p.held))
	p.inputs, p.interleaved = make([]float32, room), make([]float32, room)
	for i, code := range s.codes {
		for input := range code.Inputs() {
			for j := range code.Outputs() {
				if repeated, ok := code.Systematic(j); ok && repeated == input {
					p.systematic[i] = append(p.systematic[i], j)
				}
			}
		}
	}
	return p, nil
}

// Append takes any number of further LLRs, and appends to each part the steps
// that they complete. No two of the slices may overlap.
func (p *StreamSplitter) Append(parts [2][]float32, llrs []float32) [2][]float32 {
	if len(p.held) > 0 {
		taken := min(len(p.stream.sent[p.phase])*p.width-len(p.held), len(llrs))
		p.held, llrs = append(p.held, llrs[:taken]...), llrs[taken:]
		if p.split(&parts, p.held) > 0 {
			p.held = p.held[:0]
		}
	}
	for taken := 1; taken > 0; llrs = llrs[taken:] {
		taken = p.split(&parts, llrs)
	}
	p.held = append(p.held, llrs...)
	return parts
}

// Flush ends a stream, completing its last step with erasures. The second part
// gets the interleaver's delay in further steps, which hold the systematic
// values that its encoder never saw. A new stream then begins.
func (p *StreamSplitter) Flush(parts [2][]float32) [2][]float32 {
	if len(p.held) > 0 {
		parts = p.Append(parts, make([]float32, len(p.stream.sent[p.phase])*p.width-len(p.held)))
	}
	p.interleaved = p.interleaver.Flush(p.interleaved[:0])
	p.setSystematic(p.grow(&parts, 1, len(p.interleaved)/(p.stream.codes[1].Inputs()*p.width)))
	p.phase = 0
	return parts
}

// Reset begins a new stream.
func (p *StreamSplitter) Reset() {
	p.phase, p.held = 0, p.held[:0]
	p.interleaver.Reset()
}

// splitValues is how many systematic values are split at a time, to stay in the cache.
const splitValues = 2048

// split takes some whole steps, if there are any, and returns how many values they hold.
func (p *StreamSplitter) split(parts *[2][]float32, llrs []float32) (taken int) {
	sent, w, steps := p.stream.sent, p.width, 0
	for phase := p.phase; taken+len(sent[phase])*w <= len(llrs) && (steps+1)*len(p.systematic[0])*w <= len(p.inputs); steps++ {
		taken += len(sent[phase]) * w
		if phase++; phase == len(sent) {
			phase = 0
		}
	}
	out, codes := [2][]float32{p.grow(parts, 0, steps), p.grow(parts, 1, steps)}, p.stream.codes
	// Steps a period apart send the same outputs.
	period, codeBits := p.stream.Period()
	for t := range min(steps, period) {
		for _, o := range sent[(p.phase+t)%period] {
			n := codes[o.constituent].Outputs()
			p.copyEvery(out[o.constituent][(t*n+o.index)*w:], period*n, llrs, codeBits)
			llrs = llrs[w:]
		}
	}
	p.phase = (p.phase + steps) % period
	if k := len(p.systematic[0]); steps > 0 {
		inputs := p.inputs[:steps*k*w]
		for input, j := range p.systematic[0] {
			p.copyEvery(inputs[input*w:], k, out[0][j*w:], codes[0].Outputs())
		}
		p.interleaved = p.interleaver.Append(p.interleaved[:0], inputs)
		p.setSystematic(out[1])
	}
	return taken
}

// grow appends steps of erasures to a part, and returns them.
func (p *StreamSplitter) grow(parts *[2][]float32, i, steps int) []float32 {
	had, n := len(parts[i]), steps*p.stream.codes[i].Outputs()*p.width
	parts[i] = slices.Grow(parts[i], n)[:had+n]
	clear(parts[i][had:])
	return parts[i][had:]
}

// setSystematic puts the interleaved values into the steps of the second part.
func (p *StreamSplitter) setSystematic(second []float32) {
	if len(second) == 0 {
		return
	}
	code := p.stream.codes[1]
	for input, j := range p.systematic[1] {
		p.copyEvery(second[j*p.width:], code.Outputs(), p.interleaved[input*p.width:], code.Inputs())
	}
}

// copyEvery copies every srcEvery-th position of src to every dstEvery-th position of dst.
func (p *StreamSplitter) copyEvery(dst []float32, dstEvery int, src []float32, srcEvery int) {
	w := p.width
	for to, from := 0, 0; to < len(dst); to, from = to+dstEvery*w, from+srcEvery*w {
		if w == 1 {
			dst[to] = src[from]
		} else {
			copy(dst[to:][:w], src[from:])
		}
	}
}
