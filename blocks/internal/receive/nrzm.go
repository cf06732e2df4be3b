package receive

import (
	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/framing"
)

var nrzmEncoder = graph.Spec{
	Type:         "nrzm_encoder",
	About:        "Encodes bits differentially, as NRZ-M: a 1 changes the level, and a 0 keeps it.\n\nThe level before each frame or stream is 0.",
	Inputs:       []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the bits"}},
	Outputs:      []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the levels"}},
	Params:       []graph.Param{enabledParam},
	TakesStreams: true,
	Needs:        shared.SameLength,
	Setup:        func(s *graph.Setup) (graph.Maker, error) { return differential(s, framing.EncodeNRZM), nil },
}

var nrzmDecoder = graph.Spec{
	Type: "nrzm_decoder",
	About: "Decodes NRZ-M: gives a 1 where the level changes, and a 0 where it does not.\n\n" +
		"The level before each frame or stream is taken as 0. The tag masks is decoded too, and gains the inverse of each mask, so a frame_sync downstream also finds NRZ-S.",
	Inputs:       []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the levels"}},
	Outputs:      []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the bits"}},
	Params:       []graph.Param{enabledParam},
	Tags:         []graph.Tag{differentialTag},
	TakesStreams: true,
	Needs:        shared.SameLength,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		in := s.Input("in").WithTag(differentialTag.Name, "on")
		if s.Bool("enabled") && in.Tag("masks") != "" {
			masks, err := parseMasks(in.Tag("masks"))
			if err != nil {
				return nil, err
			}
			in = in.WithTag("masks", formatMasks(framing.MasksAfterNRZM(masks)))
		}
		if s.Bool("enabled") {
			s.SetOutput("out", in.WithTag(swapsTag.Name, ""))
		}
		return differential(s, framing.DecodeNRZM), nil
	},
}

// differential makes a block that codes its input in place, and carries the level on along a stream.
func differential(s *graph.Setup, code func(bits []uint32, level uint32) uint32) graph.Maker {
	if !s.Bool("enabled") {
		return graph.Stateless(shared.PassOn)
	}
	frames := s.Input("in").Streams == 0
	return func(*graph.Env) (graph.Block, error) {
		var level uint32
		return graph.Func(func(c *graph.Call) error {
			if frames || c.Start {
				level = 0
			}
			c.Out[0].Resize(c.In[0].Len)
			copy(c.Out[0].Bits, c.In[0].Bits)
			level = code(c.Out[0].Bits, level)
			return nil
		}), nil
	}
}
