package receive

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/snr"
)

var snrEstimator = graph.Spec{
	Type: "snr_estimator",
	About: "Scales soft values of BPSK or QPSK of unknown amplitude to true LLRs, for a MAP decoder.\n\n" +
		"The signal and the noise are estimated from each frame alone, or from each window of a stream.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "soft values of any amplitude"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "their LLRs"}},
	Params: []graph.Param{
		{Name: "window", Type: graph.Int, Default: "8192", Min: 16, Max: 1 << 20, Help: "the values of a stream that share an estimate, and are held back until it is made"},
		enabledParam,
	},
	TakesStreams: true,
	Needs:        shared.SameLength,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		if !s.Bool("enabled") {
			return graph.Stateless(func(c *graph.Call) error {
				c.Out[0].Resize(c.In[0].Len)
				copy(c.Out[0].Floats, c.In[0].Floats)
				return nil
			}), nil
		}
		in := s.Input("in")
		window := in.Len
		if in.Streams > 0 {
			window = s.Int("window")
			s.Consume("in", window)
			s.Align("in", 1)
		}
		s.Memory(4 * int64(window) * int64(in.Lanes()))
		return func(env *graph.Env) (graph.Block, error) {
			return &scaler{
				ops: lanes.New(), window: window, width: in.Lanes(),
				esN0: env.Gauge("esn0_db", "The latest estimate of a soft value's energy over the noise density, in dB."),
			}, nil
		}, nil
	},
}

type scaler struct {
	ops           *lanes.Ops
	window, width int
	esN0          *graph.Gauge

	estimators [graph.Lanes]snr.Estimator
	byLane     []float32 // a window of each lane, end to end
}

func (b *scaler) Work(c *graph.Call) error {
	in, out := c.In[0], c.Out[0]
	out.Resize(in.Len)
	if c.Start {
		clear(b.estimators[:])
	}
	scaled := out.Floats
	for piece := range slices.Chunk(in.Floats, b.window*b.width) {
		// The end of a stream may be too short for an estimate, so it shares the last window's sums.
		if len(piece) == b.window*b.width {
			clear(b.estimators[:])
		}
		if b.width == 1 {
			b.scale(scaled, piece, &b.estimators[0])
		} else {
			length := len(piece) / b.width
			b.byLane = slices.Grow(b.byLane[:0], len(piece))[:length*c.Frames]
			b.ops.Untranspose(b.byLane, piece)
			for lane := range c.Frames {
				values := b.byLane[lane*length:][:length]
				b.scale(values, values, &b.estimators[lane])
			}
			b.ops.Transpose(scaled[:len(piece)], b.byLane)
		}
		scaled = scaled[len(piece):]
	}
	return nil
}

func (b *scaler) scale(llrs, values []float32, e *snr.Estimator) {
	e.Add(values)
	b.esN0.Set(math.Round(100*e.EsN0()) / 100)
	gain := e.Gain()
	llrs = llrs[:len(values)]
	for i, v := range values {
		llrs[i] = float32(float64(v) * gain)
	}
}
