package receive

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/framing"
)

const maxBytes = 1 << 17

var markerParam = graph.Param{Name: "marker", Default: framing.CCSDS, Help: "what precedes each frame, in 2 to 48 hexadecimal digits, of which frame_sync takes 16; or turbo-1/2, turbo-1/3, turbo-1/4 or turbo-1/6"}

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
