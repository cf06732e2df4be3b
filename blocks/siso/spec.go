package decoders

import (
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// The ports of a soft-input soft-output (SISO) decoder, as indices into a Call.
const (
	inChannel = iota
	inPrior
)

const (
	outExtrinsic = iota
	outPosterior
	outCodeExtrinsic
)

// sisoSpec returns a block type with the ports and parameters that let one SISO
// decoder stand in for another. Its setup finds the outputs described.
func sisoSpec(typ, about string, params []graph.Param, setup func(*graph.Setup, decoding) (graph.Maker, error)) graph.Spec {
	return graph.Spec{
		Type: typ, About: about, TakesStreams: true,
		Inputs: []graph.Port{
			{Name: "channel", Kind: graph.LLRs, Help: "what is known of each code bit; 0 where it was punctured"},
			{Name: "prior", Kind: graph.LLRs, Optional: true, Help: "what is known of each message bit beforehand"},
		},
		Outputs: []graph.Port{
			{Name: "extrinsic", Kind: graph.LLRs, Help: "the posterior less the prior and, in a parallel concatenation, less the systematic channel value; times scale"},
			{Name: "posterior", Kind: graph.LLRs, Help: "all that is known of each message bit; decide on this"},
			{Name: "code_extrinsic", Kind: graph.LLRs, Help: "all that is known of each code bit, less its channel value; times scale"},
		},
		Params: slices.Concat(codeParams(), []graph.Param{{
			Name: "concatenation", Inherit: true, Choices: []string{"parallel", "serial"},
			Help: "the kind of loop that the decoder stands in; in a parallel one the other decoder has the systematic values too",
		}}, params),
		Needs: needCodeBits("channel"),
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			d, err := setUpCode(s, "channel")
			if err != nil {
				return nil, err
			}
			d.parallel = s.Text("concatenation") == "parallel"
			s.Want("prior", d.message.Len)
			if d.frame == nil {
				s.Consume("prior", d.code.Inputs())
			}
			s.SetOutput("extrinsic", d.message)
			s.SetOutput("posterior", d.message)
			s.SetOutput("code_extrinsic", s.Input("channel").WithTag(shared.ReceivedTag.Name, ""))
			maker, err := setup(s, d)
			return warningOfMisfit(s, d, s.Connected("prior") || s.Connected("code_extrinsic"), maker), err
		},
	}
}

// frameLLRs returns the ports of a SISO decoder that works through graph.FrameBlock.
func frameLLRs(in, out []graph.Frame) trellis.LLRs[float32] {
	return trellis.LLRs[float32]{
		Channel: in[inChannel].Floats, Prior: in[inPrior].Floats,
		Extrinsic: out[outExtrinsic].Floats, Posterior: out[outPosterior].Floats, CodeExtrinsic: out[outCodeExtrinsic].Floats,
	}
}

// batchLLRs returns the ports of a SISO decoder in the layout of a batch. The
// view is floats or fixed.
func batchLLRs[T int16 | float32](c *graph.Call, view func(*graph.Batch) []T) trellis.LLRs[T] {
	port := func(b *graph.Batch) []T {
		if b == nil {
			return nil
		}
		return view(b)
	}
	return trellis.LLRs[T]{
		Channel: port(c.In[inChannel]), Prior: port(c.In[inPrior]),
		Extrinsic: port(c.Out[outExtrinsic]), Posterior: port(c.Out[outPosterior]), CodeExtrinsic: port(c.Out[outCodeExtrinsic]),
	}
}

func floats(b *graph.Batch) []float32 { return b.Floats }
func fixed(b *graph.Batch) []int16    { return b.Fixed }
