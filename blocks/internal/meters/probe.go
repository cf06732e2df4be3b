package meters

import (
	"math"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

var probe = graph.Spec{
	Type: "probe",
	About: "Reports the mean magnitude of the LLRs on an edge.\n\n" +
		"On a decoder's posterior it gives the mean |L|, and on its extrinsic output the mean |extrinsic|.",
	Inputs:       []graph.Port{{Name: "in", Kind: graph.LLRs, Help: "the values to measure"}},
	Params:       []graph.Param{everyIterationParam("on"), stretchParam},
	TakesStreams: true,
	Meter:        graph.Probe,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.AllowFixed()
		if s.Bool("every_iteration") && s.Input("in").Streams == 0 {
			s.EveryIteration()
		}
		return newMeter(s, sumMagnitudes), nil
	},
}

func sumMagnitudes(env *graph.Env) tally {
	width := env.In[0].Lanes()
	return func(r *graph.Reading, in []*graph.Batch, from, to int) {
		if !env.In[0].Fixed {
			for i, llr := range in[0].Floats[from*width : to*width] {
				r.Values[i&(width-1)] += math.Abs(float64(llr))
			}
			return
		}
		var sums [graph.Lanes]int64
		for _, row := range lanes.Rows(in[0].Fixed)[from:to] {
			for lane, q := range row {
				sums[lane] += max(int64(q), -int64(q))
			}
		}
		for lane, sum := range sums {
			r.Values[lane] += float64(float64(sum) * float64(in[0].Step[lane]))
		}
	}
}
