package decoders

import (
	"errors"

	"github.com/softflow-fec/softflow/blocks/siso"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// windowModule is the decoder as it stands in a loop of streams, where the
// scheduler chooses the windows.
func windowModule(s *graph.Setup, task siso.Task, config bcjr.Config) graph.WindowModule {
	if s.Has("overlap") {
		config.Overlap = s.Int("overlap") // even 0, which is useful if β is carried over
	}
	carry, limit := s.Text("beta") == "previous", float32(s.Float("clip"))
	newDecoder := func(calls graph.WindowSchedule) (*bcjr.LoopDecoder, error) {
		switch {
		case config.Algorithm != bcjr.MAP && config.Algorithm != bcjr.MaxLog || config.Double:
			return nil, errors.New("in a loop of streams the algorithm must be map or max-log, at the precision fast")
		case config.Window > 0 || config.Schedule == bcjr.Forward || config.Schedule == bcjr.Combined:
			return nil, errors.New("a loop of streams has the period schedule, so leave out window and schedule; overlap is how far β looks ahead, and the feedback entry's periods how much is decided at once")
		}
		return bcjr.NewLoopDecoder(task.Code, bcjr.Config{Algorithm: config.Algorithm, Scale: config.Scale, Parallel: config.Parallel},
			bcjr.Loop{
				Streams: calls.Streams, Iterations: calls.Iterations, CarryBeta: carry,
				Steps: calls.Steps, Ahead: calls.Ahead, Lag: calls.Lag, Windows: calls.Windows,
			})
	}
	module := task.WindowModule(config.Overlap, func(calls graph.WindowSchedule) (siso.WindowFunc, error) {
		decoder, err := newDecoder(calls)
		return func(w *graph.Window, llrs *trellis.LLRs[float32]) error {
			err := decoder.DecodeUnchecked(bcjr.Window{Iteration: w.Iteration, First: w.First, Start: w.Start, Steps: w.Steps, Ahead: w.Ahead}, llrs)
			if limit > 0 {
				clip(llrs.Extrinsic, limit)
				clip(llrs.CodeExtrinsic, limit)
			}
			return err
		}, err
	})
	module.Joins = true
	module.Memory = func(calls graph.WindowSchedule) (int64, error) {
		decoder, err := newDecoder(calls)
		if err != nil {
			return 0, err
		}
		return decoder.Memory(), nil
	}
	return module
}
