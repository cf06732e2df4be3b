package soft

import (
	"math"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/noise"
)

// streamPiece is the number of bits that each stream gets in one call.
const streamPiece = 4096

var noisySource = graph.Spec{
	Type:  "noisy_source",
	About: "Draws information bits, and gives their true LLRs as seen through BPSK and Gaussian noise.",
	Outputs: []graph.Port{
		{Name: "llrs", Kind: graph.LLRs, Help: "what is seen of the bits"},
		{Name: "bits", Kind: graph.Bits, Help: "the bits themselves, for a counter"},
	},
	Params: []graph.Param{
		{Name: "length", Type: graph.Int, Required: true, Max: 1 << 24, Help: "bits in a frame; 0 gives 32 endless streams"},
		{Name: "esn0", Type: graph.Float, Required: true, Min: -200, Max: 200, Help: "Es/N0 in dB"},
	},
	Random: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		bits := graph.Signal{Kind: graph.Bits, Len: s.Int("length"), Rate: 1}
		if bits.Len == 0 {
			bits.Streams = graph.Lanes
		}
		s.SetOutput("bits", bits)
		s.SetOutput("llrs", bits.As(graph.LLRs))
		sigma := math.Sqrt(8 * elementary.Pow(10, s.Float("esn0")/10))
		return func(env *graph.Env) (graph.Block, error) {
			b := &sourceBlock{
				key: env.Key, stream: bits.Streams > 0, sigma: float32(sigma),
				bitSource: noise.NewBatch(env.Key, 0), noise: noise.NewBatch(^env.Key, 0), bits: make([]uint32, bits.Len),
			}
			if b.stream {
				b.bits = make([]uint32, streamPiece)
			}
			return b, nil
		}, nil
	},
}

type sourceBlock struct {
	key              uint64
	stream           bool
	sigma            float32
	bitSource, noise *noise.Batch
	bits             []uint32
}

func (b *sourceBlock) Work(c *graph.Call) error {
	if !b.stream || c.Start {
		b.bitSource.Seed(b.key, c.First)
		b.noise.Seed(^b.key, c.First)
	}
	b.bitSource.Bits(b.bits)
	if out := c.Out[1]; out != nil {
		out.Resize(len(b.bits))
		copy(out.Bits, b.bits)
	}
	if out := c.Out[0]; out != nil {
		out.Resize(len(b.bits))
		b.noise.GaussianLLRs(out.Floats, b.bits, b.sigma)
	}
	return nil
}
