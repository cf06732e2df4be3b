package turbo

import (
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/phy/interleave"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// StreamCode is a turbo code without frames: both encoders start in state 0 and are never
// terminated, and the interleaver gives the second one zeros until the message reaches it.
// It is immutable, so goroutines may share it.
type StreamCode struct {
	codes    [2]*trellis.Code
	law      *interleave.Periodic
	sent     [][]output // in each step of the puncturing pattern's period
	codeBits int        // in all of those
}

// NewStreamCode returns the code of a Config whose Interleaver is a law as
// [interleave.ParsePeriodic] reads it. It has no use for Terminations.
func NewStreamCode(config Config) (*StreamCode, error) {
	scheme, err := config.resolve()
	switch {
	case err != nil:
		return nil, err
	case config.Interleaver == "" || config.Permutation != nil:
		return nil, errors.New("a stream needs a periodic law as its interleaver, such as convolutional:14:5")
	}
	s := &StreamCode{codes: scheme.codes}
	if s.law, err = interleave.ParsePeriodic(config.Interleaver); err != nil {
		return nil, err
	}
	if k := s.codes[0].Inputs(); s.law.Delay()%k != 0 {
		return nil, fmt.Errorf("the interleaver's delay of %d bits must be whole steps of %d", s.law.Delay(), k)
	}
	for bit := 0; bit == 0 || bit%scheme.pattern.Period() != 0; bit += len(scheme.outputs) {
		var sent []output
		for j, out := range scheme.outputs {
			if scheme.pattern.Sends(bit + j) {
				sent = append(sent, out)
			}
		}
		if sent == nil {
			return nil, fmt.Errorf("the puncturing pattern %v leaves out a whole step, so a receiver could not tell where the stream ends", scheme.pattern)
		}
		s.sent, s.codeBits = append(s.sent, sent), s.codeBits+len(sent)
	}
	return s, nil
}

// Constituent returns the first (0) or the second (1) convolutional code.
func (s *StreamCode) Constituent(i int) *trellis.Code { return s.codes[i] }

// Law returns the interleaver's law.
func (s *StreamCode) Law() *interleave.Periodic { return s.law }

// Period returns the steps after which the puncturing repeats, and the bits
// that are sent in them.
func (s *StreamCode) Period() (steps, codeBits int) {
	return len(s.sent), s.codeBits
}
