package outer

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

// The decoder's ports.
const (
	hardIn = iota
	softIn
)

const (
	messageOut = iota
	codeblockOut
	passedOut
	doneOut
	knownOut
)

var decoderSpec = graph.Spec{
	Type: "rs_decoder",
	About: "Corrects each frame by its Reed-Solomon code, and strips the check symbols.\n\n" +
		"Behind an rs_encoder it needs no parameters. A word that fails is decided again from the input soft, and then tried with its least reliable symbols erased. " +
		"In a loop, an inner_decoder turns known into a better soft; docs/reed-solomon.md explains that and bounds the risk.\n\n" +
		"Unless rs is none, each frame gets three attributes: failed, if any of its words could not be corrected; corrected, the symbols that were " +
		"changed in the other words; and rescued, if it passed only with the help of soft.",
	Inputs: []graph.Port{
		hardIn: {Name: "in", Kind: graph.Bits, Help: "the codeblock"},
		softIn: {Name: "soft", Kind: graph.LLRs, Optional: true, Help: "the LLRs of its bits, of any amplitude; they are read only for words that fail, and in a loop from the second iteration on"},
	},
	Outputs: []graph.Port{
		messageOut:   {Name: "out", Kind: graph.Bits, Help: "the message, in which a word that failed is as it was last decided"},
		codeblockOut: {Name: "codeblock", Kind: graph.Bits, Optional: true, Help: "the same with its check symbols"},
		passedOut:    {Name: "passed", Kind: graph.Bits, Optional: true, Help: "one bit a frame, 1 if every word was corrected"},
		doneOut:      {Name: "done", Kind: graph.Bits, Optional: true, Help: "one bit a frame, 1 if it has passed or if soft has gained it no further word; a loop's until takes it"},
		knownOut:     {Name: "known", Kind: graph.LLRs, Optional: true, Help: "certainty for the bits of the words that were corrected, and 0 for the others; of no meaning for a frame that is done"},
	},
	Params: slices.Concat(codeParams, []graph.Param{
		{Name: "use_soft", Type: graph.Bool, Default: "on", Help: "off takes away the edge into soft, with any loop that it closes"},
		{Name: "chase", Type: graph.Int, Default: "8", Max: 16, Help: "if erasures gain no word, the second choices of so many of the least reliable symbols are tried, in every combination"},
		{Name: "risk", Type: graph.Float, Default: "1e-10", Min: 1e-300, Max: 1, Help: "the highest probability with which a random word may pass one trial with erasures, or all those of chase"},
	}),
	Needs: func(s *graph.Setup) {
		if isUncoded(s) || !s.Bool("use_soft") {
			s.Ignore("soft")
		}
		if code, err := statedCode(s); err == nil {
			s.Want("in", bitsOf(code, code.N))
		}
	},
	Setup: setUpDecoder,
}

// decodersCode returns the code upstream, unless any of the code's parameters is given.
func decodersCode(s *graph.Setup) (reedsolomon.Config, error) {
	in := s.Input("in")
	if code, ok := taggedCode(in); ok && !slices.ContainsFunc(codeParams, func(p graph.Param) bool { return s.Has(p.Name) }) {
		return code, nil
	}
	code, err := statedCode(s)
	if err != nil || isUncoded(s) {
		return code, err
	}
	return shortened(s, code, in.Len)
}

func setUpDecoder(s *graph.Setup) (graph.Maker, error) {
	code, err := decodersCode(s)
	if err != nil {
		return nil, err
	}
	in := s.Recoded(s.Input("in")).WithTag(codeTag.Name, "")
	s.SetOutput("passed", graph.Signal{Kind: graph.Bits, Len: 1})
	s.SetOutput("done", graph.Signal{Kind: graph.Bits, Len: 1})
	if isUncoded(s) {
		return graph.Stateless(passUnchecked), nil
	}
	code.Risk, code.Chase = s.Float("risk"), s.Int("chase")
	s.Want("in", bitsOf(code, code.N))
	s.Want("soft", bitsOf(code, code.N))
	s.SetOutput("out", in.Stretch(code.K, code.N))
	s.AddAttribute(graph.Attribute{Name: "failed", Type: graph.Bool, Help: "a Reed-Solomon word of the frame could not be corrected"})
	s.AddAttribute(graph.Attribute{Name: "corrected", Type: graph.Int, Help: "the symbols that were corrected"})
	s.AddAttribute(graph.Attribute{Name: "rescued", Type: graph.Bool, Help: "the frame passed only with the help of soft values"})
	s.Memory(4 * lanes.N * int64(code.N*code.Depth))
	return func(env *graph.Env) (graph.Block, error) {
		if code.SymbolBits() <= 8 {
			return newDecoder[byte](env, code)
		}
		return newDecoder[uint16](env, code)
	}, nil
}

// passUnchecked is the work of a decoder without a code.
func passUnchecked(c *graph.Call) error {
	putOutputs(c, math.MaxUint32, math.MaxUint32)
	return nil
}

// putOutputs sets the flags, and sets the message and the codeblock to the input.
func putOutputs(c *graph.Call, passed, done uint32) {
	for port, bits := range [][]uint32{messageOut: c.In[hardIn].Bits, codeblockOut: c.In[hardIn].Bits, passedOut: {passed}, doneOut: {done}} {
		if out := c.Out[port]; out != nil {
			copy(out.Bits, bits)
		}
	}
}
