package viterbi

import (
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// BatchStream decodes 32 streams side by side, each to the bits that a [Stream]
// would give. It is not safe for concurrent use.
type BatchStream struct{ streamSearch }

// NewBatchStream returns a decoder at the start of 32 streams.
func NewBatchStream(c *trellis.Code, config StreamConfig) (*BatchStream, error) {
	st, err := newStreamSearch(c, config, lanes.N)
	if err != nil {
		return nil, err
	}
	return &BatchStream{st}, nil
}

// Decode is [Stream.Decode] for whole rows: llrs[i*32+l] and bit l of each word
// belong to stream l.
func (s *BatchStream) Decode(bits []uint32, llrs []float32) ([]uint32, error) {
	if err := s.checkInput(llrs); err != nil {
		return bits, err
	}
	for block := s.takeBlocks(&llrs, 1); block != nil; block = s.takeBlocks(&llrs, 1) {
		bits = s.decode(bits, block)
		bits = bits[:len(bits)-s.depth*s.inputs]
	}
	return bits, nil
}

// Flush is [Stream.Flush] for all the streams.
func (s *BatchStream) Flush(bits []uint32) []uint32 {
	bits = s.decode(bits, s.paddedPending())
	s.Reset()
	return bits
}

// Reset drops what the decoder holds and starts new streams.
func (s *BatchStream) Reset() { s.reset() }

// decode appends the bits held back, then all those of one block.
func (s *BatchStream) decode(bits []uint32, block []float32) []uint32 {
	last := s.step
	s.ops.Measure(&s.step, block)
	for l := range last {
		s.step[l] = smoothStep(last[l], s.step[l])
	}
	s.kernel.Forward(s.decisions, s.quantise(block))
	words := s.bits[:len(block)/lanes.N/s.outputs*s.inputs]
	begin := s.kernel.Trace(words, s.decisions, s.kernel.Best())
	bits = append(append(bits, s.traceHeld(begin)...), words...)
	s.hold(s.block)
	return bits
}
