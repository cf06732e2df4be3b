package decoders

import (
	"cmp"
	"errors"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/acs"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

// Viterbi returns the Viterbi and SOVA decoders' block types.
func Viterbi() []graph.Spec { return []graph.Spec{viterbiSpec, sovaSpec} }

var viterbiSpec = graph.Spec{
	Type: "viterbi",
	About: "Finds the most likely message of a convolutional code.\n\n" +
		"The input may have any amplitude. docs/viterbi.md gives the precision, the delay on a stream and the limits.",
	TakesStreams: true,
	Inputs:       []graph.Port{{Name: "channel", Kind: graph.LLRs, Help: "what is known of each code bit; 0 where it was punctured"}},
	Outputs: []graph.Port{
		{Name: "bits", Kind: graph.Bits, Help: "the message"},
		{Name: "posterior", Kind: graph.LLRs, Help: "the message as +1 for a 0 and -1 for a 1, to stand in for a soft decoder's output; it tells no reliability"},
	},
	Params: append(codeParams(),
		graph.Param{Name: "depth", Type: graph.Int, Max: 1 << 16, Help: "on a stream: the least number of later steps that a decision takes into account; by default 20 constraint lengths"},
		graph.Param{Name: "start", Default: "zero", Choices: []string{"zero", "any"}, Help: "on a stream: the encoder's first state; any is for a stream that is joined on its way"},
	),
	Tags:  []graph.Tag{shared.SignsOnlyTag},
	Needs: needCodeBits("channel"),
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		d, err := setUpCode(s, "channel")
		if err != nil {
			return nil, err
		}
		decisions := d.message.As(graph.Bits)
		s.SetOutput("bits", decisions)
		s.SetOutput("posterior", decisions.As(graph.LLRs).WithTag(shared.SignsOnlyTag.Name, "viterbi"))
		maker, err := setUpViterbi(s, d)
		return warningOfMisfit(s, d, false, maker), err
	},
}

func setUpViterbi(s *graph.Setup, d decoding) (graph.Maker, error) {
	config := viterbi.StreamConfig{Depth: s.Int("depth"), AnyStart: s.Text("start") == "any"}
	if d.frame == nil {
		return streamViterbi(s, d, config)
	}
	if config != (viterbi.StreamConfig{}) {
		return nil, errors.New("depth and start are for streams; a frame is decoded whole, as its termination says")
	}
	return frameViterbi(s, d)
}

func frameViterbi(s *graph.Setup, d decoding) (graph.Maker, error) {
	bytes, err := acs.Memory(d.code, d.frame.Steps())
	s.Memory(bytes)
	return func(*graph.Env) (graph.Block, error) {
		decoder, err := viterbi.NewBatchDecoder(d.frame)
		words, ops := make([]uint32, d.frame.MessageBits()), lanes.New()
		return graph.Func(func(c *graph.Call) error {
			if err := decoder.Decode(words, c.In[inChannel].Floats); err != nil {
				return cmp.Or(checkNumbers(ops, c), err) // the first knows the frame's index
			}
			giveWords(c, words)
			return nil
		}), err
	}, err
}

func streamViterbi(s *graph.Setup, d decoding, config viterbi.StreamConfig) (graph.Maker, error) {
	bytes, err := acs.Memory(d.code, max(8*config.Depth, 2048))
	s.Memory(bytes)
	return warningOfSpares(d.code, func(*graph.Env) (graph.Block, error) {
		if d.message.Streams == 1 {
			stream, err := viterbi.NewStream(d.code, config)
			return continuous(stream, giveBytes), err
		}
		streams, err := viterbi.NewBatchStream(d.code, config)
		return continuous(streams, giveWords), err
	}), err
}

type viterbiStream[Bit byte | uint32] interface {
	Decode(bits []Bit, llrs []float32) ([]Bit, error)
	Flush(bits []Bit) []Bit
	Reset()
}

func continuous[Bit byte | uint32](stream viterbiStream[Bit], give func(*graph.Call, []Bit)) graph.Func {
	var bits []Bit
	return func(c *graph.Call) (err error) {
		if c.Start {
			stream.Reset()
		}
		if bits, err = stream.Decode(bits[:0], c.In[inChannel].Floats); err != nil {
			return err
		}
		if c.End {
			bits = stream.Flush(bits)
		}
		give(c, bits)
		return nil
	}
}
