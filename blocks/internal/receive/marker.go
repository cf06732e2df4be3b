package receive

import (
	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/framing"
)

const maxBytes = 1 << 17

var markerParam = graph.Param{Name: "marker", Default: framing.CCSDS, Help: "what precedes each frame, in 2 to 16 hexadecimal digits"}

func parseMarker(s *graph.Setup) ([]byte, error) {
	marker, err := framing.ParseMarker(s.Text("marker"))
	if err != nil {
		return nil, &graph.ParamError{Param: "marker", Err: err}
	}
	return marker, nil
}

var attachMarker = graph.Spec{
	Type:    "attach_marker",
	About:   "Joins frames into one stream, with a marker before each.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the frames"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "one stream"}},
	Params: []graph.Param{
		markerParam,
		{Name: "bytes", Type: graph.Int, Max: maxBytes, Help: "the length of a frame, which a reader upstream then uses too; 0 accepts the input's length"},
	},
	Sequential: true,
	Needs:      func(s *graph.Setup) { s.Want("in", 8*s.Int("bytes")) },
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		marker, err := parseMarker(s)
		if err != nil {
			return nil, err
		}
		s.Want("in", 8*s.Int("bytes"))
		in := s.Input("in")
		period := len(marker) + in.Len
		out := in.Stretch(period, in.Len)
		out.Streams = 1
		s.SetOutput("out", out)
		s.Memory(4 * lanes.N * int64(period))
		return graph.Stateless(func(c *graph.Call) error {
			c.Out[0].Resize(c.Frames * period)
			for lane := range c.Frames {
				stream := c.Out[0].Bits[lane*period:][:period]
				for i, bit := range marker {
					stream[i] = uint32(bit)
				}
				for i, word := range c.In[0].Bits {
					stream[len(marker)+i] = word >> lane & 1
				}
			}
			return nil
		}), nil
	},
}

// randomiser describes either direction, since they are the same.
func randomiser(typ string) graph.Spec {
	return graph.Spec{
		Type: typ,
		About: "Adds the pseudo-random sequence of CCSDS to each frame.\n\n" +
			"The sequence is that of x^8 + x^7 + x^5 + x^3 + 1, and starts FF 48 0E C0. Adding it twice changes nothing, so the randomiser and the derandomiser are alike.",
		Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits, Help: "frames, without their markers"}},
		Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the frames plus the sequence"}},
		Params:  []graph.Param{enabledParam},
		Needs:   shared.SameLength,
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			length, enabled := s.Input("in").Len, s.Bool("enabled")
			return func(*graph.Env) (graph.Block, error) {
				sequence := make([]byte, length)
				if enabled {
					framing.Randomise(sequence)
				}
				return graph.Func(func(c *graph.Call) error {
					in, out := c.In[0].Bits[:len(sequence)], c.Out[0].Bits[:len(sequence)]
					for i, bit := range sequence {
						out[i] = in[i] ^ -uint32(bit)
					}
					return nil
				}), nil
			}, nil
		},
	}
}
