package softenc

import (
	"fmt"

	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Encoder encodes frames. It is not safe for concurrent use.
type Encoder struct {
	frame  *trellis.Frame
	stream Stream
	bcjr   *bcjr // the stream's method, if the algorithm is BCJR
}

// NewEncoder returns an encoder for frames of any termination. Tail-biting
// needs a code without feedback, and more steps than [trellis.Code.TailSteps].
func NewEncoder(frame *trellis.Frame, algorithm Algorithm, options ...Option) (*Encoder, error) {
	if frame == nil || frame.Code() == nil {
		return nil, refuse.ErrNoFrame
	}
	code := frame.Code()
	c, err := configure(code, algorithm, options)
	if err != nil {
		return nil, err
	}
	if frame.Termination() == trellis.TailBiting && (code.Recursive() || frame.Steps() <= code.TailSteps()) {
		return nil, fmt.Errorf("soft encoding needs each input to be independent of the state, which in a tail-biting frame holds only "+
			"for a code without feedback and more than %d steps; use the termination zero or none", code.TailSteps())
	}
	if c.algorithm != BCJR {
		return &Encoder{frame: frame, stream: newStream(code, c.streamMethod())}, nil
	}
	b, err := newBCJR(c, frame)
	if err != nil {
		return nil, err
	}
	return &Encoder{frame: frame, stream: newStream(code, b), bcjr: b}, nil
}

// Encode fills codeword with the LLR of each code bit, given those of independent
// message bits. A bit that is certain, as some in the tail are, gets ±Inf. The
// slices must not overlap. It allocates nothing.
func (e *Encoder) Encode(codeword, message []float64) error {
	f, s := e.frame, &e.stream
	if len(message) != f.MessageBits() || len(codeword) != f.CodeBits() {
		return fmt.Errorf("got %d message LLRs and room for %d code LLRs; a frame has %d and %d",
			len(message), len(codeword), f.MessageBits(), f.CodeBits())
	}
	if err := checkNumbers(s.kernels, message); err != nil {
		return err
	}
	if e.bcjr != nil {
		e.bcjr.backward(message)
	}
	s.Reset()
	if f.Termination() == trellis.TailBiting {
		s.run(codeword, message[len(message)-s.code.TailSteps()*s.code.Inputs():])
	}
	if tail := s.run(codeword, message); len(tail) > 0 {
		s.method.terminate(tail)
	}
	return nil
}
