package outer

import (
	"cmp"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
)

var encoderSpec = graph.Spec{
	Type:    "rs_encoder",
	About:   "Appends the check symbols of a Reed-Solomon code to each frame.\n\nA symbol's highest bit comes first.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the message"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the codeblock: the message, then its check symbols"}},
	Params:  codeParams,
	Tags:    []graph.Tag{codeTag},
	Needs: func(s *graph.Setup) {
		code, err := statedCode(s)
		switch {
		case err != nil:
			s.Want("in", 8) // any length lets the source be set up, so that Setup reports the cause
		case isUncoded(s):
			shared.SameLength(s)
		default:
			code, _ = shortened(s, code, s.Wanted("out")) // at its full length if nothing is wanted
			s.Want("in", bitsOf(code, code.K))
		}
	},
	Setup: setUpEncoder,
}

func setUpEncoder(s *graph.Setup) (graph.Maker, error) {
	code, err := statedCode(s)
	if err != nil || isUncoded(s) {
		return graph.Stateless(shared.PassOn), err
	}
	in := s.Input("in")
	if code, err = shortened(s, code, cmp.Or(s.Wanted("out"), in.Len+bitsOf(code, code.N-code.K))); err != nil {
		return nil, err
	}
	s.Want("in", bitsOf(code, code.K))
	s.SetOutput("out", withCode(s.Recoded(in).Stretch(code.N, code.K), code))
	return func(*graph.Env) (graph.Block, error) {
		codec, err := reedsolomon.New[uint16](code)
		m, message, block := code.SymbolBits(), code.K*code.Depth, make([]uint16, code.N*code.Depth)
		return graph.Func(func(c *graph.Call) error {
			in, out := c.In[0].Bits, c.Out[0].Bits
			clear(out[copy(out, in):])
			for lane := range c.Frames {
				readSymbols(block[:message], in, lane, m)
				if err := codec.Encode(block); err != nil {
					return err
				}
				for i := message; i < len(block); i++ {
					addSymbol(out[i*m:][:m], lane, block[i])
				}
			}
			return nil
		}), err
	}, nil
}
