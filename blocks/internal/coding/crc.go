package coding

import (
	"fmt"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/words"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/crc"
)

func crcParam(inherit bool) graph.Param {
	return graph.Param{
		Name: "crc", Required: true, Inherit: inherit,
		Help: words.Or(crc.Presets()) + ", or POLYNOMIAL[:INITIAL[:FINAL]] in hexadecimal, such as 0x11021",
	}
}

func crcAppend() graph.Spec {
	return graph.Spec{
		Type: "crc_append",
		About: "Appends a CRC to each frame.\n\n" +
			"Its bits carry no information, so they lower the rate from which Eb/N0 is worked out.",
		Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the message"}},
		Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the message, then its parity"}},
		Params:  []graph.Param{crcParam(false)},
		Tags:    []graph.Tag{{Name: "crc", Help: "the CRC that ends each frame, until crc_check strips it"}},
		Needs: func(s *graph.Setup) {
			if shared.SameLength(s); s.Wanted("out") > 0 {
				if code, err := crc.Parse(s.Text("crc")); err == nil {
					s.Want("in", max(s.Wanted("out")-code.Bits(), 1))
				}
			}
		},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			code, err := crc.Parse(s.Text("crc"))
			if err != nil {
				return nil, paramError("crc", err)
			}
			in := s.Input("in")
			s.SetOutput("out", in.Stretch(in.Len+code.Bits(), in.Len).WithTag("crc", s.Text("crc")))
			return graph.Stateless(func(c *graph.Call) error { return code.AppendBatch(c.Out[0].Bits, c.In[0].Bits) }), nil
		},
	}
}

func crcCheck() graph.Spec {
	return graph.Spec{
		Type:   "crc_check",
		About:  "Checks the CRC at the end of each frame, and strips it.",
		Inputs: []graph.Port{{Name: "in", Kind: graph.Bits, Help: "a message and its parity"}},
		Outputs: []graph.Port{
			{Name: "out", Kind: graph.Bits, Help: "the message, whether it passed or not"},
			{Name: "passed", Kind: graph.Bits, Help: "one bit a frame, 1 if the parity is right; a loop's until takes it"},
		},
		Params:     []graph.Param{crcParam(true)},
		Attributes: []graph.Attribute{{Name: "failed", Type: graph.Bool, Help: "the frame's parity is wrong"}},
		Needs: func(s *graph.Setup) {
			if code, err := crc.Parse(s.Text("crc")); err == nil && s.Wanted("out") > 0 {
				s.Want("in", s.Wanted("out")+code.Bits())
			}
		},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			code, err := crc.Parse(s.Text("crc"))
			if err != nil {
				return nil, paramError("crc", err)
			}
			in := s.Input("in")
			if in.Len <= code.Bits() {
				return nil, fmt.Errorf("%v leave no room for a message before a CRC of %d", in, code.Bits())
			}
			s.SetOutput("out", in.Stretch(in.Len-code.Bits(), in.Len).WithTag("crc", ""))
			s.SetOutput("passed", graph.Signal{Kind: graph.Bits, Len: 1})
			s.KeepsNoState()
			return graph.Stateless(func(c *graph.Call) error {
				right := code.CheckBatch(c.In[0].Bits)
				if message := c.Out[0]; message != nil {
					copy(message.Bits, c.In[0].Bits)
				}
				if passed := c.Out[1]; passed != nil {
					passed.Bits[0] = right
				}
				for _, out := range c.Out {
					if out != nil {
						failed := out.Attribute("failed")
						for lane := range failed {
							failed[lane] = float64(^right >> lane & 1)
						}
					}
				}
				return nil
			}), nil
		},
	}
}

func undetectedCounter() graph.Spec {
	return graph.Spec{
		Type: "undetected_counter",
		About: "Counts the errors that a check misses.\n\n" +
			"A frame that fails the check counts as free of errors, so the frame error rate is the share of all frames that are wrong and pass.",
		Inputs: []graph.Port{
			{Name: "sent", Kind: graph.Bits, Help: "the message"},
			{Name: "decoded", Kind: graph.Bits, Help: "the decoded message"},
			{Name: "passed", Kind: graph.Bits, Help: "one bit a frame, as from crc_check"},
		},
		Meter: graph.Counter,
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.Want("decoded", s.Input("sent").Len)
			s.Want("passed", 1)
			ops := lanes.New()
			return graph.Stateless(func(c *graph.Call) error {
				sent, decoded, passed := c.In[0], c.In[1], c.In[2].Bits[0]
				c.Readings = append(c.Readings, graph.Reading{Frames: c.Frames, Bits: sent.Len})
				counts := &c.Readings[len(c.Readings)-1].Errors
				ops.CountDiffering(counts, sent.Bits, decoded.Bits)
				for lane := range counts {
					counts[lane] *= int32(passed >> lane & 1)
				}
				return nil
			}), nil
		},
	}
}
