package soft

import (
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/softenc"
)

var softMapper = graph.Spec{
	Type:   "soft_mapper",
	About:  "Maps each LLR to its expected BPSK symbol, tanh(L/2), and scales each frame to unit power.",
	Inputs: []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "what is known of the bits to send"}},
	Outputs: []graph.Port{
		{Name: "out", Kind: graph.Symbols, Help: "the symbols"},
		{Name: "reliability", Kind: graph.Symbols, Help: "one value a frame, for the soft_demapper: the power before scaling, from 0 to 1"},
	},
	Tags:  []graph.Tag{shared.ModulationTag},
	Needs: func(s *graph.Setup) { s.Want("in", s.Wanted("out")) },
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		symbols := s.Input("in").As(graph.Symbols).WithTag("modulation", "bpsk")
		symbols.Variance = 0
		s.SetOutput("out", symbols)
		s.SetOutput("reliability", graph.Signal{Kind: graph.Symbols, Len: 1})
		s.Memory(2 * laneAdapterBytes(symbols, symbols))
		return func(*graph.Env) (graph.Block, error) {
			return &mapperBlock{laneAdapter: laneAdapter{ops: lanes.New()}, mapper: softenc.NewMapper(), unread: graph.NewBatch(symbols)}, nil
		}, nil
	},
}

type mapperBlock struct {
	laneAdapter
	mapper *softenc.Mapper
	unread *graph.Batch // takes the symbols if only the reliability is wanted
}

func (b *mapperBlock) Work(c *graph.Call) error {
	symbols := c.Out[0]
	if symbols == nil {
		symbols = b.unread
	}
	var reliabilities [graph.Lanes]float32
	err := b.each(symbols, c.In[0], c.Frames, func(lane int, out, in []float64) error {
		reliability, err := b.mapper.Map(out, in)
		reliabilities[lane] = float32(reliability)
		return err
	})
	if c.Out[1] != nil {
		copy(c.Out[1].Floats, reliabilities[:])
	}
	return err
}

var softDemapper = graph.Spec{
	Type: "soft_demapper",
	About: "Turns a soft_mapper's symbols, as received, into LLRs of the bits that the sender was unsure of.\n\n" +
		"It counts the sender's doubt as more Gaussian noise: L = 2a√r·y / (a²(1-r) + σ²), for reliability r and fading amplitude a.",
	Inputs: []graph.Port{
		{Name: "in", Kind: graph.Symbols, Help: "the symbols received"},
		{Name: "reliability", Kind: graph.Symbols, Help: "the soft_mapper's output of that name"},
	},
	Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "the LLRs"}},
	Params: []graph.Param{
		{Name: "variance", Type: graph.Float, Min: 1e-21, Max: 1e21, Help: "the noise's variance; by default that of the channel upstream"},
		{Name: "listen", Type: graph.Bool, Default: "on", Help: "off gives only erasures, as if the sender were not there"},
	},
	Needs: func(s *graph.Setup) {
		s.Want("in", s.Wanted("out"))
		s.Want("reliability", 1)
	},
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		in := s.Input("in")
		variance := in.Variance
		if s.Has("variance") {
			variance = s.Float("variance")
		}
		switch {
		case in.Complex || s.Input("reliability").Complex:
			return nil, errors.New("it takes the real symbols of a soft_mapper; use a demapper for complex ones")
		case variance == 0:
			return nil, errors.New("no channel upstream tells the noise; give it a variance")
		case !s.Bool("listen"):
			return graph.Stateless(func(c *graph.Call) error { clear(c.Out[0].Floats); return nil }), nil
		}
		return graph.Stateless(func(c *graph.Call) error { return demap(c, variance) }), nil
	},
}

func demap(c *graph.Call, variance float64) error {
	var reliability [graph.Lanes]float64
	var gain [graph.Lanes]float32
	for lane, r := range c.In[1].Floats[:c.Frames] {
		if !(r >= 0 && r <= 1) {
			return fmt.Errorf("frame %d has the reliability %v; it must be from 0 to 1, and come straight from a soft_mapper", c.Index(lane), r)
		}
		reliability[lane] = float64(r)
		gain[lane] = float32(softenc.DemapGain(float64(r), 1, variance))
	}
	in, out := c.In[0], c.Out[0].Floats
	for i, y := range in.Floats {
		g := gain[i%graph.Lanes]
		if in.Gains != nil {
			g = float32(softenc.DemapGain(reliability[i%graph.Lanes], float64(in.Gains[i]), variance))
		}
		out[i] = g * y
	}
	return nil
}
