package decoders

import (
	"errors"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/siso"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// windowModule is the decoder as it stands in a loop of streams, where the
// scheduler chooses the windows.
func windowModule(s *graph.Setup, d decoding, config bcjr.Config) graph.WindowModule {
	if s.Has("overlap") {
		config.Overlap = s.Int("overlap") // even 0, which a carried β makes useful
	}
	carry, limit := s.Text("beta") == "previous", float32(s.Float("clip"))
	on := func(calls graph.WindowSchedule) siso.StreamConfig {
		return siso.StreamConfig{
			Lanes: calls.Streams, MaxLog: config.Algorithm == bcjr.MaxLog, Scale: config.Scale, Parallel: config.Parallel, Carry: carry,
			Iterations: calls.Iterations, Steps: calls.Steps, Ahead: calls.Ahead, Lag: calls.Lag,
		}
	}
	return graph.WindowModule{
		Gives: []int{outExtrinsic: d.code.Inputs(), outPosterior: d.code.Inputs(), outCodeExtrinsic: d.code.Outputs()},
		Ahead: config.Overlap,
		Memory: func(calls graph.WindowSchedule) (int64, error) {
			switch {
			case config.Algorithm != bcjr.MAP && config.Algorithm != bcjr.MaxLog || config.Double:
				return 0, errors.New("in a loop of streams the algorithm must be map or max-log, at the precision fast")
			case config.Window > 0 || config.Schedule == bcjr.Forward || config.Schedule == bcjr.Combined:
				return 0, errors.New("a loop of streams has the period schedule, so leave out window and schedule; overlap is how far β looks ahead, and the feedback entry's periods how much is decided at once")
			}
			return on(calls).Memory(d.code)
		},
		Make: func(calls graph.WindowSchedule) (func(*graph.Window) error, error) {
			decoder, err := siso.NewStream(d.code, on(calls))
			var llrs trellis.LLRs[float32]
			return func(w *graph.Window) error {
				llrs = trellis.LLRs[float32]{
					Channel: w.In[inChannel], Prior: w.In[inPrior],
					Extrinsic: w.Out[outExtrinsic], Posterior: w.Out[outPosterior], CodeExtrinsic: w.Out[outCodeExtrinsic],
				}
				err := decoder.Decode(siso.Range{Iteration: w.Iteration, First: w.First, Start: w.Start, Steps: w.Steps, Ahead: w.Ahead}, &llrs)
				if limit > 0 {
					clip(llrs.Extrinsic, limit)
					clip(llrs.CodeExtrinsic, limit)
				}
				return err
			}, err
		},
	}
}
