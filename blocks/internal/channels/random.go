package channels

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/noise"
)

// numbers is a [noise.Batch], or for a single stream a [noise.Source].
type numbers interface {
	AddGaussian(dst, src []float32, sigma float32)
	Rayleigh(gains []float32)
	Bernoulli(dst []uint32, p float64)
}

// oneLane gives a Source the bit layout of a batch.
type oneLane struct{ noise.Source }

func (s *oneLane) Bernoulli(dst []uint32, p float64) {
	var bit [1]byte
	for i := range dst {
		s.Source.Bernoulli(bit[:], p)
		dst[i] = uint32(bit[0])
	}
}

// dice keeps a block's random numbers in step with its frames or streams.
type dice struct {
	key     uint64
	streams int
	batch   *noise.Batch
	single  oneLane
}

func newDice(key uint64, s graph.Signal) *dice {
	return &dice{key: key, streams: s.Streams, batch: noise.NewBatch(key, 0)}
}

// of returns the numbers for a call: new ones for frames, and for a stream
// those that follow the last call's.
func (d *dice) of(c *graph.Call) numbers {
	if d.streams != 1 {
		return d.batchOf(c)
	}
	if c.Start {
		d.single.Seed(d.key, c.First)
	}
	return &d.single
}

func (d *dice) batchOf(c *graph.Call) *noise.Batch {
	if d.streams == 0 || c.Start {
		d.batch.SeedLanes(c.RoundKey(d.key), c.Index)
	}
	return d.batch
}

// streamPiece is the number of bits that a stream's source gives in one call.
const streamPiece = 4096

var randomBits = graph.Spec{
	Type:    "random_bits",
	About:   "Draws independent, equally likely information bits.",
	Outputs: []graph.Port{{Name: "out", Kind: graph.Bits, Help: "the messages"}},
	Params: []graph.Param{{
		Name: "length", Type: graph.Int, Required: true, Min: 0, Max: 1 << 26,
		Help: "bits in a frame; 0 gives 32 endless streams",
	}},
	Random: true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		out := graph.Signal{Kind: graph.Bits, Len: s.Int("length"), Rate: 1}
		if out.Len == 0 {
			out.Streams = graph.Lanes
		}
		s.SetOutput("out", out)
		return func(env *graph.Env) (graph.Block, error) {
			random := newDice(env.Key, out)
			return graph.Func(func(c *graph.Call) error {
				if out.Streams > 0 {
					c.Out[0].Resize(streamPiece)
				}
				random.batchOf(c).Bits(c.Out[0].Bits)
				return nil
			}), nil
		}, nil
	},
}
