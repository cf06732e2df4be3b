package siso

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// withCodeParams adds the parameters that trellisTask reads. If length is given,
// a reader upstream learns how long a codeword is.
func withCodeParams(spec graph.Spec) graph.Spec {
	spec.Params = slices.Concat([]graph.Param{
		{Name: "code", Inherit: true, Required: true, Canonical: shared.CanonicalCode, Help: shared.CodeHelp},
		{
			Name: "termination", Inherit: true, Default: "zero", Choices: shared.Terminations,
			Help: "how a frame ends; a stream starts in state 0 and ends anywhere",
		},
		{Name: "length", Type: graph.Int, Max: 1 << 24, Help: "the message bits in a frame, for a reader upstream that does not know them; 0 takes what arrives"},
	}, spec.Params)
	spec = withNeeds(spec, func(s *graph.Setup) {
		if _, frame, _ := statedFrame(s); frame != nil {
			s.Want("channel", frame.CodeBits())
		}
	})
	return shared.HintingAtBinary([]graph.Spec{spec})[0]
}

// trellisTask reads the code's parameters, and checks the input channel against them.
func trellisTask(s *graph.Setup) (Task, error) {
	in := s.Input("channel")
	code, frame, err := statedFrame(s)
	if err != nil {
		return Task{}, err
	}
	termination, _ := trellis.ParseTermination(s.Text("termination"))
	switch {
	case in.Streams > 0 && frame != nil:
		return Task{}, shared.NoLength(in)
	case in.Streams > 0 && termination == trellis.TailBiting:
		return Task{}, shared.NoTail(in)
	case in.Streams > 0:
		s.Consume("channel", code.Outputs())
		return Task{Code: code, K: code.Inputs(), N: code.Outputs(), Streams: in.Streams}, nil
	case frame == nil:
		if frame, err = code.FrameOfCodeBits(in.Len, termination); err != nil {
			return Task{}, fmt.Errorf("%w; check the code and its termination, and depuncture first", err)
		}
	}
	s.Want("channel", frame.CodeBits())
	return Task{Code: code, Frame: frame, K: frame.MessageBits(), N: frame.CodeBits()}, nil
}

// statedFrame returns the code, and its frame if the parameter length is given.
func statedFrame(s *graph.Setup) (*trellis.Code, *trellis.Frame, error) {
	code, err := shared.Code(s)
	if err != nil || s.Int("length") == 0 {
		return code, nil, err
	}
	termination, _ := trellis.ParseTermination(cmp.Or(s.Text("termination"), "zero"))
	frame, err := code.Frame(s.Int("length"), termination)
	if err != nil {
		return nil, nil, &graph.ParamError{Param: "length", Err: err}
	}
	return code, frame, nil
}

// blockTask is trellisTask for a code that says only its size.
func blockTask(s *graph.Setup, size func(*graph.Setup) (k, n int, err error)) (Task, error) {
	k, n, err := size(s)
	if err != nil {
		return Task{}, err
	}
	if k < 1 || n < k {
		return Task{}, fmt.Errorf("the code has %d message bits in %d code bits; it needs at least 1, and no more than it has code bits", k, n)
	}
	s.Want("channel", n)
	return Task{K: k, N: n}, nil
}
