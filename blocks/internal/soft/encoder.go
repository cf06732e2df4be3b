package soft

import (
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/softenc"
	"github.com/softflow-fec/softflow/phy/trellis"
)

var softEncoder = graph.Spec{
	Type: "soft_encoder",
	About: "Encodes the LLRs of message bits into those of a convolutional code's bits.\n\n" +
		"A stream starts in state 0 and has no tail, and each step leaves as soon as it has arrived. " +
		"The output is tagged with code and termination, so a puncturer or a decoder downstream needs neither.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "what is known of each message bit"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "what follows for each code bit; ±Inf if it is certain"}},
	Params: []graph.Param{
		{Name: "code", Required: true, Canonical: shared.CanonicalCode, Help: shared.CodeHelp},
		{Name: "termination", Default: "zero", Choices: shared.Terminations, Help: "how a frame ends"},
		{Name: "length", Type: graph.Int, Max: 1 << 24, Help: "the LLRs of a message, which a file's reader upstream then learns; 0 takes what arrives"},
		{
			Name: "algorithm", Default: "auto", Choices: shared.Choices(softenc.Hard),
			Help: "auto is shift-register, or forward for a recursive code; those and bcjr give the same LLRs, and hard encodes decisions",
		},
		{
			Name: "table_size", Type: graph.Int, Max: softenc.MaxTableSize,
			Help: "approximates with a correction table of so many entries, 0 giving max-log or sign times minimum; without it the encoder is exact",
		},
	},
	Tags:         []graph.Tag{shared.CodeTag, shared.TerminationTag},
	TakesStreams: true,
	Needs:        func(s *graph.Setup) { s.Want("in", s.Int("length")) },
	Setup:        setUpEncoder,
}

// encoding holds a soft_encoder's parameters.
type encoding struct {
	code        *trellis.Code
	termination trellis.Termination
	algorithm   softenc.Algorithm
	options     []softenc.Option
}

func setUpEncoder(s *graph.Setup) (graph.Maker, error) {
	code, err := shared.Code(s)
	if err != nil {
		return nil, err
	}
	termination, terminationErr := trellis.ParseTermination(s.Text("termination"))
	algorithm, algorithmErr := softenc.ParseAlgorithm(s.Text("algorithm"))
	if err := errors.Join(terminationErr, algorithmErr); err != nil {
		return nil, err
	}
	e := encoding{code: code, termination: termination, algorithm: algorithm}
	if s.Has("table_size") {
		e.options = append(e.options, softenc.Table(s.Int("table_size")))
	}
	in := s.Input("in").Untagged().WithTag("code", code.String())
	if in.Streams > 0 {
		return e.streams(s, in)
	}
	return e.frames(s, in)
}

// trellisBytes bounds the tables of one encoder that works on the whole trellis.
func (e encoding) trellisBytes() int64 {
	return int64(e.code.States()<<e.code.Inputs()) * int64(12*e.code.Outputs()+40)
}

func (e encoding) frames(s *graph.Setup, in graph.Signal) (graph.Maker, error) {
	frame, err := e.code.Frame(in.Len, e.termination)
	if err != nil {
		return nil, err
	}
	if _, err := softenc.NewEncoder(frame, e.algorithm, e.options...); err != nil {
		return nil, err
	}
	out := in.Stretch(frame.CodeBits(), in.Len).WithTag("termination", e.termination.String())
	s.Want("in", s.Int("length"))
	s.SetOutput("out", out)
	memory := laneAdapterBytes(in, out) + e.trellisBytes()
	if e.algorithm == softenc.BCJR {
		memory += 8 * int64(frame.Steps()) * int64(e.code.States())
	}
	s.Memory(memory)
	return func(*graph.Env) (graph.Block, error) {
		encoder, err := softenc.NewEncoder(frame, e.algorithm, e.options...)
		w := laneAdapter{ops: lanes.New()}
		return graph.Func(func(c *graph.Call) error {
			return w.each(c.Out[0], c.In[0], c.Frames, func(_ int, out, in []float64) error { return encoder.Encode(out, in) })
		}), err
	}, nil
}

func (e encoding) streams(s *graph.Setup, in graph.Signal) (graph.Maker, error) {
	switch {
	case s.Int("length") > 0:
		return nil, shared.NoLength(in)
	case e.termination == trellis.TailBiting:
		return nil, shared.NoTail(in)
	}
	if _, err := softenc.NewStream(e.code, e.algorithm, e.options...); err != nil {
		return nil, err
	}
	s.Memory(int64(in.Streams) * e.trellisBytes())
	s.Consume("in", e.code.Inputs())
	s.SetOutput("out", in.Stretch(e.code.Outputs(), e.code.Inputs()).WithTag("termination", trellis.Open.String()))
	return func(*graph.Env) (graph.Block, error) {
		b := &streamEncoder{code: e.code, laneAdapter: laneAdapter{ops: lanes.New()}}
		for range in.Streams {
			stream, err := softenc.NewStream(e.code, e.algorithm, e.options...)
			if err != nil {
				return nil, err
			}
			b.streams = append(b.streams, stream)
		}
		return b, nil
	}, nil
}

type streamEncoder struct {
	laneAdapter
	code    *trellis.Code
	streams []*softenc.Stream
}

func (b *streamEncoder) Work(c *graph.Call) error {
	in, out, k := c.In[0], c.Out[0], b.code.Inputs()
	if left := in.Len % k; left > 0 {
		return fmt.Errorf("the stream ends %d LLR(s) into a step; the code %v takes %d at a time", left, b.code, k)
	}
	out.Resize(in.Len / k * b.code.Outputs())
	return b.each(out, in, len(b.streams), func(lane int, out, in []float64) error {
		if c.Start {
			b.streams[lane].Reset()
		}
		return b.streams[lane].Encode(out, in)
	})
}
