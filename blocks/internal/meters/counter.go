package meters

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

var errorCounter = graph.Spec{
	Type: "error_counter",
	About: "Counts the bits and the frames that were decoded wrongly.\n\n" +
		"A stream is counted in stretches, as if they were frames.",
	Inputs: []graph.Port{
		{Name: "sent", Kind: graph.Bits, Help: "the true bits"},
		{Name: "decoded", Kind: graph.Bits, Help: "the decisions"},
	},
	Params:       []graph.Param{everyIterationParam("off"), stretchParam},
	TakesStreams: true,
	Meter:        graph.Counter,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		s.Want("decoded", s.Input("sent").Len)
		if s.Bool("every_iteration") {
			s.EveryIteration()
		}
		return newMeter(s, countErrors), nil
	},
}

func countErrors(*graph.Env) tally {
	ops, counts := lanes.New(), new([graph.Lanes]int32)
	return func(r *graph.Reading, in []*graph.Batch, from, to int) {
		ops.CountDiffering(counts, in[0].Bits[from:to], in[1].Bits[from:to])
		for lane, count := range counts {
			r.Errors[lane] += count
		}
	}
}
