package siso

import (
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// The inputs, as indices into [graph.Call.In]. Those of the block type's own follow.
const (
	Channel = iota
	Prior
)

// The outputs, as indices into [graph.Call.Out]. Those of the block type's own follow.
const (
	Extrinsic = iota
	Posterior
	CodeExtrinsic
)

// Task is what a decoder has to decode, as its parameters and its input say.
type Task struct {
	// Code is nil for a [BlockCode]. Frame is nil then too, and on streams.
	Code  *trellis.Code
	Frame *trellis.Frame
	// K and N are the message bits and the code bits in a frame, or in one step of a stream.
	K, N int
	// Streams is 0 for frames, else the number of streams side by side: 1 or [graph.Lanes].
	Streams int
	// Parallel says that the decoder stands in a parallel concatenation, and so must
	// leave the systematic channel value out of Extrinsic.
	Parallel bool
}

// SetupFunc takes the place of [graph.Spec.Setup]. When it is called, the ports that
// this package added have been checked and described.
type SetupFunc func(*graph.Setup, Task) (graph.Maker, error)

var channelPort = graph.Port{Name: "channel", Kind: graph.LLRs, Help: "what is known of each code bit; 0 where it was punctured"}

// Trellis completes the spec of a SISO decoder of convolutional codes. It adds the inputs
// channel and prior, the outputs extrinsic, posterior and code_extrinsic, and the parameters
// code, termination, length and concatenation, all ahead of the spec's own. It replaces
// the spec's Setup. Set TakesStreams in the spec if the decoder takes streams.
//
// On data from outside the program, the block warns if its input does not fit the code.
func Trellis(spec graph.Spec, setup SetupFunc) graph.Spec {
	spec = withSoftPorts(spec)
	spec.Setup = func(s *graph.Setup) (graph.Maker, error) {
		task, err := trellisTask(s)
		if err != nil {
			return nil, err
		}
		maker, err := task.setUpSoft(s, setup)
		return task.withWarnings(s, maker, s.Connected("prior") || s.Connected("code_extrinsic")), err
	}
	return withCodeParams(spec)
}

// BlockCode is [Trellis] for frames of any other code, such as an LDPC code. Of the
// parameters it adds only concatenation.
//
// size returns the message bits and the code bits of a frame. It is first called as a
// [graph.Spec.Needs], to tell a reader upstream the length; it sees no signals or tags
// then, and its error is ignored.
func BlockCode(spec graph.Spec, size func(*graph.Setup) (k, n int, err error), setup SetupFunc) graph.Spec {
	spec = withSoftPorts(spec)
	spec.TakesStreams = false
	spec.Setup = func(s *graph.Setup) (graph.Maker, error) {
		task, err := blockTask(s, size)
		if err != nil {
			return nil, err
		}
		return task.setUpSoft(s, setup)
	}
	return withNeeds(spec, func(s *graph.Setup) { _, _ = blockTask(s, size) })
}

// HardOutput is [Trellis] for a decoder that only decides, as viterbi does. It adds the
// input channel and the outputs bits and posterior, in that order, and leaves out the
// parameter concatenation. The decoder sets posterior to +1 for a 0 and -1 for a 1; its tag
// tells the blocks that need reliabilities that it has none.
func HardOutput(spec graph.Spec, setup SetupFunc) graph.Spec {
	spec.Inputs = slices.Concat([]graph.Port{channelPort}, spec.Inputs)
	spec.Outputs = slices.Concat([]graph.Port{
		{Name: "bits", Kind: graph.Bits, Help: "the message"},
		{Name: "posterior", Kind: graph.LLRs, Help: "the message as +1 for a 0 and -1 for a 1, to stand in for a soft decoder's output; it tells no reliability"},
	}, spec.Outputs)
	spec.Tags = slices.Concat([]graph.Tag{shared.SignsOnlyTag}, spec.Tags)
	spec.Setup = func(s *graph.Setup) (graph.Maker, error) {
		task, err := trellisTask(s)
		if err != nil {
			return nil, err
		}
		decisions := task.message(s).As(graph.Bits)
		s.SetOutput("bits", decisions)
		s.SetOutput("posterior", decisions.As(graph.LLRs).WithTag(shared.SignsOnlyTag.Name, spec.Type))
		maker, err := setup(s, task)
		if task.Streams == 0 {
			maker = locatingNaN(maker)
		}
		return task.withWarnings(s, maker, false), err
	}
	return withCodeParams(spec)
}

func withSoftPorts(spec graph.Spec) graph.Spec {
	spec.Inputs = slices.Concat([]graph.Port{
		Channel: channelPort,
		Prior:   {Name: "prior", Kind: graph.LLRs, Optional: true, Help: "what is known of each message bit beforehand"},
	}, spec.Inputs)
	spec.Outputs = slices.Concat([]graph.Port{
		Extrinsic:     {Name: "extrinsic", Kind: graph.LLRs, Help: "the posterior less the prior and, in a parallel concatenation, less the systematic channel value; times scale"},
		Posterior:     {Name: "posterior", Kind: graph.LLRs, Help: "all that is known of each message bit; decide on this"},
		CodeExtrinsic: {Name: "code_extrinsic", Kind: graph.LLRs, Help: "all that is known of each code bit, less its channel value; times scale"},
	}, spec.Outputs)
	spec.Params = slices.Concat([]graph.Param{{
		Name: "concatenation", Inherit: true, Choices: []string{"parallel", "serial"},
		Help: "the kind of loop that the decoder stands in; in a parallel one the other decoder has the systematic values too",
	}}, spec.Params)
	return spec
}

func withNeeds(spec graph.Spec, needs func(*graph.Setup)) graph.Spec {
	own := spec.Needs
	spec.Needs = func(s *graph.Setup) {
		if needs(s); own != nil {
			own(s)
		}
	}
	return spec
}

// setUpSoft describes the ports of withSoftPorts, and then calls setup.
func (t Task) setUpSoft(s *graph.Setup, setup SetupFunc) (graph.Maker, error) {
	t.Parallel = s.Text("concatenation") == "parallel"
	message := t.message(s)
	s.Want("prior", message.Len)
	if t.Streams > 0 {
		s.Consume("prior", t.K)
	}
	s.SetOutput("extrinsic", message)
	s.SetOutput("posterior", message)
	s.SetOutput("code_extrinsic", s.Input("channel").WithTag(shared.ReceivedTag.Name, ""))
	return setup(s, t)
}

// message describes an output with an LLR for each message bit.
func (t Task) message(s *graph.Setup) graph.Signal {
	return s.Recoded(s.Input("channel").Stretch(t.K, t.N))
}
