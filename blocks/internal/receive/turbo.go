package receive

import (
	"errors"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/snr"
)

var thresholdScaler = graph.Spec{
	Type: "threshold_scaler",
	About: "Scales each frame of soft values to the LLRs that they would be at a turbo code's threshold.\n\n" +
		"It measures only the frame's power, and takes the channel to be 1 dB above Shannon's limit for the rate. " +
		"Unlike snr_estimator it works at any Es/N0, however low.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "frames of BPSK or QPSK, of any amplitude"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "their LLRs"}},
	Params:  []graph.Param{{Name: "rate", Type: graph.Float, Required: true, Min: 0.01, Max: 1, Help: "the code's rate, such as 1/3"}},
	Needs:   shared.SameLength,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		length, rate := s.Input("in").Len, s.Float("rate")
		s.Memory(4 * graph.Lanes * int64(length))
		return func(*graph.Env) (graph.Block, error) {
			ops, byLane := lanes.New(), make([]float32, graph.Lanes*length)
			return graph.Func(func(c *graph.Call) error {
				frames := byLane[:c.Frames*length]
				ops.Untranspose(frames, c.In[0].Floats)
				for lane := range c.Frames {
					frame := frames[lane*length:][:length]
					gain := snr.GainAtThreshold(frame, rate)
					for i, v := range frame {
						frame[i] = float32(float64(v) * gain)
					}
				}
				ops.Transpose(c.Out[0].Floats, frames)
				return nil
			}), nil
		}, nil
	},
}

var convergenceCheck = graph.Spec{
	Type: "convergence_check",
	About: "Decides the bits of an iterative decoder's frames, and marks those frames that have not converged.\n\n" +
		"A frame has converged if none of its LLRs is weak. That is evidence and no proof: a wrong codeword close to the right one passes too.",
	Inputs:     []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "the posterior LLRs of the message, of their true amplitude"}},
	Outputs:    []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the decisions"}},
	Params:     []graph.Param{{Name: "threshold", Type: graph.Float, Default: "3", Max: 1e30, Help: "the magnitude that every LLR must reach"}},
	Attributes: []graph.Attribute{{Name: "failed", Type: graph.Bool, Help: "the decoder did not converge, so the frame is probably wrong"}},
	Needs:      shared.SameLength,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		if s.Input("in").Tag(shared.SignsOnlyTag.Name) != "" {
			return nil, errors.New("its input has only signs; give it the LLRs of a decoder that has a soft output")
		}
		threshold := float32(s.Float("threshold"))
		return func(env *graph.Env) (graph.Block, error) {
			return &convergence{
				ops: lanes.New(), threshold: threshold,
				checked: env.Gauge("checked_total", "Frames checked, without the tentative ones that failed."),
				failed:  env.Gauge("failed_total", "Frames that did not converge, without the tentative ones."),
			}, nil
		}, nil
	},
}

type convergence struct {
	ops             *lanes.Ops
	threshold       float32
	checked, failed *graph.Gauge
}

func (b *convergence) Work(c *graph.Call) error {
	in, out := c.In[0], c.Out[0]
	b.ops.Decide(out.Bits, in.Floats)
	weak, failed, tentative := ^b.ops.AtLeast(in.Floats, b.threshold), out.Attribute("failed"), in.Attribute("tentative")
	for lane := range c.Frames {
		if failed[lane] = float64(weak >> lane & 1); failed[lane] == 0 {
			b.checked.Add(1)
		} else if tentative == nil || tentative[lane] == 0 {
			b.checked.Add(1)
			b.failed.Add(1)
		}
	}
	return nil
}
