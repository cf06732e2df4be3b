package exit

import (
	"math"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/lanes/elementary"
)

var information = graph.Spec{
	Type: "information",
	About: "Reports the mutual information between bits and their LLRs, in bits.\n\n" +
		"It is 1 minus the mean of log2(1 + exp(-s·L)), where L is the LLR signed by the true bit, and s is the scale that maximises the result in each frame. " +
		"That is the mutual information of true LLRs at any scale, and a close lower bound for those of max-log or SOVA. " +
		"Choosing s adds about 0.7/n for frames of n bits.",
	Inputs: []graph.Port{
		{Name: "llrs", Kind: graph.LLRs, Help: "the values to measure"},
		{Name: "bits", Kind: graph.Bits, Help: "the true bits"},
	},
	Params: []graph.Param{{Name: "every_iteration", Type: graph.Bool, Default: "on", Help: "report after each iteration of the loop upstream"}},
	Meter:  graph.Probe,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.Want("bits", s.Input("llrs").Len)
		s.AllowFixed()
		if s.Bool("every_iteration") {
			s.EveryIteration()
		}
		return newInformation, nil
	},
}

func newInformation(env *graph.Env) (graph.Block, error) {
	var histograms [graph.Lanes]histogram
	var scratch []float32
	ops := lanes.New()
	if env.In[0].Fixed {
		scratch = lanes.Make[float32](env.In[0].Len * graph.Lanes)
	}
	return graph.Func(func(c *graph.Call) error {
		llrs := c.In[0].Floats
		if scratch != nil {
			llrs = scratch
			ops.Dequantise(llrs, c.In[0].Fixed, &c.In[0].Step)
		}
		clear(histograms[:c.Frames])
		rows := lanes.Rows(llrs)
		for i, word := range c.In[1].Bits {
			for lane, llr := range rows[i][:c.Frames] {
				histograms[lane].add(llr * (1 - 2*float32(word>>lane&1)))
			}
		}
		reading := graph.Reading{Frames: c.Frames}
		for lane := range c.Frames {
			reading.Values[lane] = histograms[lane].information(len(rows))
		}
		c.Readings = append(c.Readings, reading)
		return nil
	}), nil
}

// A histogram has eight bins to the octave for each sign, from 2^-octaves to
// 2^octaves. Each bin's values are replaced by their mean. That changes the
// information by about 1e-4 bits, and makes it cheap to try a scale.
type histogram [2 * binsPerSign]bin

type bin struct{ count, sum float64 }

const (
	octaves     = 16
	binsPerSign = 2 * octaves * 8
)

func (h *histogram) add(llr float32) {
	llr = min(max(llr, -1<<octaves), 1<<octaves)
	bits := math.Float32bits(llr)
	magnitude := min(max(int(bits<<1>>21)-(127-octaves)*8, 0), binsPerSign-1)
	b := &h[int(bits>>31)*binsPerSign+magnitude]
	b.count++
	b.sum += float64(llr)
}

// information returns the mutual information at the best scale, and overwrites the
// histogram. The equivocation is convex in the scale, so bisection on the sign of its
// slope finds the minimum.
func (h *histogram) information(values int) float64 {
	bins := h[:0]
	for _, b := range h {
		if b.count > 0 {
			bins = append(bins, b)
		}
	}
	var scale float64
	exponent := 0.0
	for step := float64(octaves); step > 1.0/64; step /= 2 {
		scale = elementary.Exp2(exponent)
		var gain float64
		for _, b := range bins {
			gain += b.sum / (1 + elementary.Exp(scale*b.sum/b.count))
		}
		exponent += math.Copysign(step, gain)
	}
	var missing float64
	for _, b := range bins {
		missing += float64(b.count * equivocation(scale*b.sum/b.count))
	}
	return max(1-missing/float64(values), 0)
}
