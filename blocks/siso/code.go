package decoders

import (
	"cmp"
	"fmt"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// codeParams are what any decoder must know of its input. See setUpCode.
func codeParams() []graph.Param {
	return []graph.Param{
		{Name: "code", Inherit: true, Required: true, Canonical: shared.CanonicalCode, Help: shared.CodeHelp},
		{
			Name: "termination", Inherit: true, Default: "zero", Choices: shared.Terminations,
			Help: "how a frame ends; a stream starts in state 0 and ends anywhere",
		},
		{Name: "length", Type: graph.Int, Max: 1 << 24, Help: "the message bits in a frame, for a reader upstream that does not know them; 0 takes what arrives"},
	}
}

// decoding is what a decoder's place in a graph says of its task.
type decoding struct {
	code  *trellis.Code
	frame *trellis.Frame // nil on streams
	// message describes an output with an LLR for each message bit.
	message graph.Signal
	// parallel leaves the systematic channel value out of the extrinsic output.
	parallel bool
}

// setUpCode reads codeParams, for code bits that arrive at the given input.
func setUpCode(s *graph.Setup, input string) (d decoding, err error) {
	in := s.Input(input)
	d.code, d.frame, err = statedFrame(s, s.Int("length"))
	if err != nil {
		return d, err
	}
	termination, _ := trellis.ParseTermination(s.Text("termination"))
	switch {
	case in.Streams > 0 && d.frame != nil:
		return d, shared.NoLength(in)
	case in.Streams > 0 && termination == trellis.TailBiting:
		return d, shared.NoTail(in)
	case in.Streams > 0:
		s.Consume(input, d.code.Outputs())
		d.message = in.Stretch(d.code.Inputs(), d.code.Outputs())
	default:
		if d.frame == nil {
			if d.frame, err = d.code.FrameOfCodeBits(in.Len, termination); err != nil {
				return d, fmt.Errorf("%w; check the code and its termination, and depuncture first", err)
			}
		}
		s.Want(input, d.frame.CodeBits())
		d.message = in.Stretch(d.frame.MessageBits(), d.frame.CodeBits())
	}
	d.message = s.Recoded(d.message)
	return d, nil
}

// statedFrame returns the code, and its frame unless messageBits is 0.
func statedFrame(s *graph.Setup, messageBits int) (*trellis.Code, *trellis.Frame, error) {
	code, err := shared.Code(s)
	if err != nil {
		return nil, nil, err
	}
	if messageBits == 0 {
		return code, nil, nil
	}
	termination, _ := trellis.ParseTermination(cmp.Or(s.Text("termination"), "zero"))
	frame, err := code.Frame(messageBits, termination)
	if err != nil {
		return nil, nil, &graph.ParamError{Param: "length", Err: err}
	}
	return code, frame, nil
}

// needCodeBits returns a Spec.Needs that tells a reader upstream of the input
// how long a codeword is, if the parameter length says how long a message is.
func needCodeBits(input string) func(*graph.Setup) {
	return func(s *graph.Setup) {
		if _, frame, _ := statedFrame(s, s.Int("length")); frame != nil {
			s.Want(input, frame.CodeBits())
		}
	}
}

// warningOfSpares makes a decoder of streams say so if its input ends within a
// step, which hints at a wrong code or at lost values. A break may fall anywhere.
func warningOfSpares(code *trellis.Code, maker graph.Maker) graph.Maker {
	return func(env *graph.Env) (graph.Block, error) {
		decoder, err := maker(env)
		return graph.Func(func(c *graph.Call) error {
			if spare := c.In[inChannel].Len % code.Outputs(); c.End && !c.Break && spare > 0 {
				env.Log.Warn().Msgf("the stream ends with %d spare value(s), short of a step of %d; the rest of that step is taken as erased", spare, code.Outputs())
			}
			return decoder.Work(c)
		}), err
	}
}
