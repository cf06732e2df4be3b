package receive

import (
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/words"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/framing"
)

var sequences = shared.Choices(framing.LongRandomiser)

var sequenceParam = graph.Param{
	Name: "sequence", Default: "on", Choices: sequences,
	Help: "on is x^8 + x^7 + x^5 + x^3 + 1, which starts FF 48 0E C0; long is x^17 + x^14 + 1, which starts 1C 71 B9 1B",
	Canonical: func(text string) string {
		switch on, err := words.Bool(text); {
		case on || strings.EqualFold(text, "short"):
			return "on"
		case err == nil:
			return "off"
		}
		return text
	},
}

func chosenRandomiser(s *graph.Setup) framing.Randomiser {
	if !s.Bool("enabled") {
		return framing.NoRandomiser
	}
	return framing.Randomiser(slices.Index(sequences, s.Text("sequence")))
}

var randomiser = graph.Spec{
	Type:    "randomiser",
	About:   "Adds a pseudo-random sequence of CCSDS to each frame.\n\nAn LLR is negated where the sequence has a 1.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits | graph.LLRs, Help: "frames, without their markers"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits | graph.LLRs, Help: "the frames plus the sequence"}},
	Params:  []graph.Param{enabledParam, sequenceParam},
	Needs:   shared.SameLength,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		return adding(chosenRandomiser(s), s.Input("in")), nil
	},
}

var derandomiser = graph.Spec{
	Type: "derandomiser",
	About: "Removes a pseudo-random sequence of CCSDS from each frame of bits or LLRs, by adding it again.\n\n" +
		"It warns if the first frames of bits show fill or a frame counter under another sequence than the one chosen.",
	Inputs:  randomiser.Inputs,
	Outputs: randomiser.Outputs,
	Params:  randomiser.Params,
	Tags:    []graph.Tag{shared.DerandomisedTag},
	Needs:   shared.SameLength,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		chosen, in := chosenRandomiser(s), s.Input("in")
		s.SetOutput("out", in.WithTag(shared.DerandomisedTag.Name, chosen.String()))
		if in.Kind != graph.Bits {
			return adding(chosen, in), nil
		}
		return shared.Wrap(adding(chosen, in), func(env *graph.Env, inner graph.Block) graph.Func {
			check := sequenceCheck{log: env.Log, chosen: chosen, left: checkedFrames}
			return func(c *graph.Call) error {
				check.add(c)
				return inner.Work(c)
			}
		}), nil
	},
}

func adding(r framing.Randomiser, signal graph.Signal) graph.Maker {
	return func(*graph.Env) (graph.Block, error) {
		sequence := r.Sequence(signal.Len)
		if signal.Kind == graph.Bits {
			return graph.Func(func(c *graph.Call) error {
				in, out := c.In[0].Bits[:len(sequence)], c.Out[0].Bits[:len(sequence)]
				for i, bit := range sequence {
					out[i] = in[i] ^ -uint32(bit)
				}
				return nil
			}), nil
		}
		return graph.Func(func(c *graph.Call) error {
			for i, bit := range sequence {
				in, out := (*[lanes.N]float32)(c.In[0].Floats[i*lanes.N:]), (*[lanes.N]float32)(c.Out[0].Floats[i*lanes.N:])
				for lane, v := range in {
					out[lane] = flip(v, uint32(bit)<<31)
				}
			}
			return nil
		}), nil
	}
}

// checkedFrames bounds the work of a sequenceCheck. A link does not change its randomiser.
const checkedFrames = 128

// A sequenceCheck warns once if the frames were made with another randomiser. Nothing else
// would show that, since the marker is not randomised.
type sequenceCheck struct {
	log      zerolog.Logger
	chosen   framing.Randomiser
	detector framing.RandomiserDetector
	left     int // frames
	frame    []byte
}

func (k *sequenceCheck) add(c *graph.Call) {
	for lane := 0; lane < c.Frames && k.left > 0; lane++ {
		k.frame = k.frame[:0]
		for _, word := range c.In[0].Bits {
			k.frame = append(k.frame, byte(word>>lane&1))
		}
		k.detector.Add(k.frame)
		if k.left--; k.detector.Excludes(k.chosen) {
			k.log.Warn().Msgf("the frames are probably wrong: they show fill or a frame counter with randomised=%v, and not with randomised=%v", k.detector.Best(), k.chosen)
			k.left = 0
		}
	}
}
