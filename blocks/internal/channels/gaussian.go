package channels

import (
	"errors"
	"math"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/lanes/elementary"
)

// maxDecibels keeps every LLR, and any frame's sum of them, far inside float32.
const maxDecibels = 200

var awgn = gaussianChannel("awgn", "Adds white Gaussian noise.", false)

var rayleigh = gaussianChannel("rayleigh", `Fades each symbol, then adds white Gaussian noise.

The amplitudes are independent from symbol to symbol, with a mean square of 1.
The receiver knows them and the phase, so they travel on with the symbols.`, true)

func gaussianChannel(name, about string, fades bool) graph.Spec {
	return graph.Spec{
		Type:    name,
		About:   about,
		Inputs:  []graph.Port{{Name: "in", Kind: graph.Symbols, Help: "the symbols sent, of unit mean power"}},
		Outputs: []graph.Port{{Name: "out", Kind: graph.Symbols, Help: "the symbols received"}},
		Params: []graph.Param{
			{Name: "ebn0", Type: graph.Float, Min: -maxDecibels, Max: maxDecibels, Help: "Eb/N0 in dB, at the true rate of the chain upstream"},
			{Name: "esn0", Type: graph.Float, Min: -maxDecibels, Max: maxDecibels, Help: "Es/N0 in dB, in place of ebn0"},
		},
		TakesStreams: true,
		Random:       true,
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			variance, err := noiseVariance(s)
			if err != nil {
				return nil, err
			}
			out := s.Input("in")
			if fades && (out.Faded || out.Variance > 0) {
				return nil, errors.New("its input has been through a channel, whose noise would fade too; put the fading first")
			}
			out.Variance += variance
			out.Faded = out.Faded || fades
			s.SetOutput("out", out)
			s.AllowRegrouping()
			s.Channel(graph.Channel{CodeRate: shared.CodeRate(out), EsN0: 1 / (2 * out.Variance)})
			return func(env *graph.Env) (graph.Block, error) {
				b := &gaussianBlock{
					width: out.Lanes(), dimensions: 1, ops: lanes.New(),
					sigma: float32(math.Sqrt(variance)), noise: newGenerator(env.Key, out),
				}
				if out.Complex {
					b.dimensions = 2
				}
				if fades {
					// The gains have their own generator, so that neither they nor the noise depend on how
					// a stream is cut into pieces.
					b.fading = newGenerator(^env.Key, out)
				}
				return b, nil
			}, nil
		},
	}
}

// noiseVariance returns N0/2 for symbols of unit energy.
func noiseVariance(s *graph.Setup) (float64, error) {
	switch rate := s.Input("in").Rate; {
	case s.Has("ebn0") == s.Has("esn0"):
		return 0, errors.New("give it exactly one of ebn0 and esn0")
	case s.Has("esn0"):
		return elementary.Pow(10, -s.Float("esn0")/10) / 2, nil
	case rate == 0:
		return 0, &graph.ParamError{Param: "ebn0", Err: errors.New("the information bits in each symbol are not known here, since some come from a file or two overlapping parts of a message are joined; give esn0 instead")}
	default:
		return elementary.Pow(10, -s.Float("ebn0")/10) / (2 * rate), nil
	}
}

type gaussianBlock struct {
	width, dimensions int
	ops               *lanes.Ops
	sigma             float32
	noise, fading     *generator
}

func (b *gaussianBlock) Tiling() (in, out int) { return 1, 1 }

func (b *gaussianBlock) Work(c *graph.Call) error {
	in, out := c.In[0], c.Out[0]
	out.Resize(in.Len)
	clean := in.Floats
	if b.fading == nil {
		copy(out.Gains, in.Gains)
	} else {
		b.fading.forCall(c).Rayleigh(out.Gains)
		b.ops.Fade(out.Floats, in.Floats, out.Gains, 1, b.width, b.dimensions)
		clean = out.Floats
	}
	b.noise.forCall(c).AddGaussian(out.Floats, clean, b.sigma)
	return nil
}
