package softenc

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/internal/softbit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Stream encodes an endless sequence from state 0, in constant memory and
// without delay. It is not safe for concurrent use.
type Stream struct {
	code    *trellis.Code
	method  method
	kernels *softbit.Kernels
}

// NewStream returns an encoder of any algorithm but [BCJR].
func NewStream(code *trellis.Code, algorithm Algorithm, options ...Option) (*Stream, error) {
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if algorithm == BCJR {
		return nil, errors.New("the bcjr encoder starts from a frame's end, which a stream lacks; the forward encoder gives the same LLRs")
	}
	c, err := configure(code, algorithm, options)
	if err != nil {
		return nil, err
	}
	s := newStream(code, c.streamMethod())
	s.Reset()
	return &s, nil
}

func newStream(code *trellis.Code, m method) Stream { return Stream{code, m, softbit.New()} }

// Encode continues the stream by any whole number of steps, and fills out with
// their LLRs, which do not depend on how the stream is cut. The slices must not
// overlap. It allocates nothing, and after an error the state is as before.
func (s *Stream) Encode(out, in []float64) error {
	k, n := s.code.Inputs(), s.code.Outputs()
	if steps := len(in) / k; len(in) != steps*k || len(out) != steps*n {
		return fmt.Errorf("%d LLRs in and %d out are not whole steps of %d and %d", len(in), len(out), k, n)
	}
	if err := checkNumbers(s.kernels, in); err != nil {
		return err
	}
	s.run(out, in)
	return nil
}

// Terminate fills tail with the LLRs of the [trellis.Code.TailSteps] steps that
// lead to state 0, from where the stream may go on.
func (s *Stream) Terminate(tail []float64) error {
	if want := s.code.TailSteps() * s.code.Outputs(); len(tail) != want {
		return fmt.Errorf("got room for %d LLRs; the tail has %d", len(tail), want)
	}
	s.method.terminate(tail)
	s.Reset()
	return nil
}

// Reset returns to state 0.
func (s *Stream) Reset() { s.method.reset() }

// run returns what is left of out.
func (s *Stream) run(out, in []float64) []float64 {
	for len(in) > 0 {
		steps := s.method.advance(out, in)
		out, in = out[steps*s.code.Outputs():], in[steps*s.code.Inputs():]
	}
	return out
}

func checkNumbers(kernels *softbit.Kernels, llrs []float64) error {
	if !kernels.Large(llrs) {
		return nil
	}
	if i := slices.IndexFunc(llrs, math.IsNaN); i >= 0 {
		return refuse.NaN("LLR %d", i)
	}
	return nil
}
