package ends

import (
	"slices"

	"github.com/reugn/go-streams"

	"github.com/softflow-fec/softflow/blocks/internal/format"
	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

var readBits = graph.Spec{
	Type:       "read_bits",
	About:      "Reads bits from a file, a pipe or a socket.",
	Outputs:    []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the bits, in frames or as one stream"}},
	Params:     slices.Concat(placeParams, bridge.FrameParams),
	Sequential: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		return setUpReader(s, func(e *end) { e.Signal.Kind = graph.Bits })
	},
}

var readLLRs = graph.Spec{
	Type: "read_llrs",
	About: "Reads soft values from a file, a pipe or a socket.\n\n" +
		"A complex sample gives two, I and then Q. The formats bits and packed give +1 for a 0 and -1 for a 1.",
	Outputs:    []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "the values times the gain, in frames or as one stream"}},
	Params:     slices.Concat(softReadParams, bridge.FrameParams),
	Tags:       []graph.Tag{shared.ReceivedTag},
	Sequential: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		return setUpReader(s, func(e *end) { e.Signal.Kind, e.Gain, e.SoftBits = graph.LLRs, gain(s), s.Int("soft_bits") })
	},
}

var readSymbols = graph.Spec{
	Type:    "read_symbols",
	About:   "Reads received symbols, for a demapper, from a file, a pipe or a socket.",
	Outputs: []graph.Port{{Name: "out", Kind: graph.Symbols, Help: "the symbols times the gain, in frames or as one stream"}},
	Params: slices.Concat(softReadParams, bridge.FrameParams, []graph.Param{
		{Name: "complex", Type: graph.Bool, Help: "each symbol is I and then Q; by default that is so in the format cf32 alone"},
		{Name: "faded", Type: graph.Bool, Default: "off", Help: "each symbol comes with its channel gain, as msgpack records it after a fading channel"},
	}),
	Tags:       []graph.Tag{shared.ReceivedTag},
	Sequential: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		return setUpReader(s, func(e *end) {
			e.Gain, e.SoftBits, e.Signal = gain(s), s.Int("soft_bits"), graph.Signal{
				Kind: graph.Symbols, Faded: s.Bool("faded"),
				Complex: s.Bool("complex") || !s.Has("complex") && e.Format == format.CF32,
			}
		})
	},
}

func setUpReader(s *graph.Setup, describe func(*end)) (graph.Maker, error) {
	e, err := newEnd(s, s.Reads)
	if err != nil {
		return nil, err
	}
	if err := e.place.CheckInput(); err != nil {
		return nil, &graph.ParamError{Param: "path", Err: err}
	}
	describe(&e)
	latency, err := bridge.Frame(s, &e.Signal)
	if err != nil {
		return nil, err
	}
	if err := e.CheckRead(); err != nil {
		return nil, &graph.ParamError{Param: "format", Err: err}
	}
	return func(env *graph.Env) (graph.Block, error) {
		if outlet, ok := env.Stdin.(streams.Outlet); ok && e.takesElements() {
			return bridge.FromSlices(env, outlet.Out(), e.Meaning(), latency), nil
		}
		src, err := openSource(env, e)
		if err != nil {
			return nil, err
		}
		r := &reader{source: src}
		r.Intake = bridge.Intake{Append: r.append, End: func() error { return src.err }, Latency: bridge.Never}
		if src.input.Live {
			r.Latency = latency
		}
		r.Open(env, src.Out())
		return r, nil
	}, nil
}

type reader struct {
	bridge.Intake
	source *source
}

func (r *reader) append(held []float32, element any) ([]float32, error) {
	p := element.(*piece)
	if p.broken {
		return r.Break(held), nil
	}
	r.Position = p.position
	return append(held, p.values...), nil
}

func (r *reader) Close() error { return r.source.Close() }
