package decoders

import (
	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// sovaModule is the decoder as it stands in a loop of streams. Each iteration has
// survivors of its own.
func sovaModule(s *graph.Setup, task siso.Task, config sova.Config) graph.WindowModule {
	ahead := s.Int("overlap")
	if !s.Has("overlap") {
		ahead = max(bcjr.Overlap(task.Code, puncturedRate(s.Input("channel"), task)), config.Depth)
	}
	newDecoder := func(calls graph.WindowSchedule) (*sova.LoopDecoder, error) {
		return sova.NewLoopDecoder(task.Code, config, sova.Loop{Streams: calls.Streams, Iterations: calls.Iterations, Steps: calls.Steps, Ahead: calls.Ahead})
	}
	module := task.WindowModule(ahead, func(calls graph.WindowSchedule) (siso.WindowFunc, error) {
		decoder, err := newDecoder(calls)
		return func(w *graph.Window, llrs *trellis.LLRs[float32]) error {
			return decoder.Decode(sova.Window{Iteration: w.Iteration, First: w.First, Start: w.Start, Steps: w.Steps, Ahead: w.Ahead}, llrs)
		}, err
	})
	module.Memory = func(calls graph.WindowSchedule) (int64, error) {
		decoder, err := newDecoder(calls)
		if err != nil {
			return 0, err
		}
		return decoder.Memory(), nil
	}
	return module
}
