package channels

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/lanes/elementary"
)

var bsc = binaryChannel("bsc", "Flips each bit with probability p: the binary symmetric channel.",
	"±ln((1-p)/p), by the bit received", "the probability of a flip",
	func(p float64) (intact, corrupted float32) {
		llr := float32(elementary.Log1p(-p) - elementary.Log(p))
		return llr, -llr
	})

var bec = binaryChannel("bec", "Erases each bit with probability p: the binary erasure channel.",
	"0 for an erasure, else ±Inf", "the probability of an erasure",
	func(float64) (intact, corrupted float32) { return float32(math.Inf(1)), 0 })

// binaryChannel describes a channel that corrupts each bit with probability p. llrs
// returns the LLR of a sent 0 that arrives intact, and of one that is corrupted.
func binaryChannel(name, about, outHelp, pHelp string, llrs func(p float64) (intact, corrupted float32)) graph.Spec {
	return graph.Spec{
		Type:         name,
		About:        about,
		Inputs:       []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the bits sent"}},
		Outputs:      []graph.Port{{Name: "out", Kind: graph.LLRs, Help: outHelp}},
		Params:       []graph.Param{{Name: "p", Type: graph.Float, Required: true, Min: 0, Max: 1, Help: pHelp}},
		TakesStreams: true,
		Random:       true,
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			p, signal := s.Float("p"), s.Input("in")
			s.Channel(graph.Channel{CodeRate: signal.Rate})
			s.AllowRegrouping()
			intact, corrupted := llrs(p)
			// 0-x, unlike -x, gives no negative zero, whose sign would reveal an erased bit.
			table := []lanes.Table{{Picks: 0b11, Values: [16]float32{intact + 0, 0 - intact, corrupted + 0, 0 - corrupted}}}
			return func(env *graph.Env) (graph.Block, error) {
				random, ops := newGenerator(env.Key, signal), lanes.New()
				corruptions, pairs := make([]uint32, 256), make([]uint32, 2*256)
				return graph.Tiled(1, 1, func(c *graph.Call) error {
					c.Out[0].Resize(c.In[0].Len)
					numbers, out := random.forCall(c), c.Out[0].Floats
					for sent := range slices.Chunk(c.In[0].Bits, len(corruptions)) {
						numbers.Bernoulli(corruptions[:len(sent)], p)
						for i, word := range sent {
							pairs[2*i], pairs[2*i+1] = corruptions[i], word
						}
						ops.Lookup(out, signal.Lanes(), pairs[:2*len(sent)], 2, table)
						out = out[len(sent)*signal.Lanes():]
					}
					return nil
				}), nil
			}, nil
		},
	}
}
