package turbo

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/phy/interleave"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// StreamEncoder encodes 32 streams side by side: bit l of every word belongs to
// stream l. It is not safe for concurrent use.
type StreamEncoder struct {
	stream      *StreamCode
	encoders    [2]*trellis.StreamEncoder
	interleaver *interleave.Stream[uint32]
	phase       int
	interleaved []uint32
	coded       [2][]uint32
}

// NewEncoder returns an encoder at the start of a stream.
func (s *StreamCode) NewEncoder() (*StreamEncoder, error) {
	interleaver, err := interleave.NewInterleaver(s.law, uint32(0))
	if err != nil {
		return nil, err
	}
	return &StreamEncoder{
		stream: s, interleaver: interleaver,
		encoders: [2]*trellis.StreamEncoder{trellis.NewStreamEncoder(s.codes[0]), trellis.NewStreamEncoder(s.codes[1])},
	}, nil
}

// Append continues the streams by whole steps, and appends their code bits to out.
func (e *StreamEncoder) Append(out, message []uint32) ([]uint32, error) {
	codes := e.stream.codes
	k := codes[0].Inputs()
	if len(message)%k != 0 {
		return out, fmt.Errorf("the message ends %d bit(s) into a step; the code %v takes %d at a time", len(message)%k, codes[0], k)
	}
	steps := len(message) / k
	e.interleaved = e.interleaver.Append(e.interleaved[:0], message)
	for i, in := range [2][]uint32{message, e.interleaved} {
		n := steps * codes[i].Outputs()
		e.coded[i] = slices.Grow(e.coded[i][:0], n)[:n]
		if err := e.encoders[i].Encode(e.coded[i], in); err != nil {
			return out, err
		}
	}
	for t := range steps {
		for _, o := range e.stream.sent[e.phase] {
			out = append(out, e.coded[o.constituent][t*codes[o.constituent].Outputs()+o.index])
		}
		e.phase = (e.phase + 1) % len(e.stream.sent)
	}
	return out, nil
}

// Reset begins a new stream.
func (e *StreamEncoder) Reset() {
	e.phase = 0
	e.interleaver.Reset()
	e.encoders[0].Reset()
	e.encoders[1].Reset()
}
