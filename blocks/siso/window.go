package siso

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// WindowFunc decodes one window of a loop of streams. The inputs cover w.Steps+w.Ahead
// steps, and the outputs w.Steps. It keeps any state by w.Iteration, and drops it at w.Start.
type WindowFunc func(w *graph.Window, llrs *trellis.LLRs[float32]) error

// WindowModule returns the decoder as it stands in a loop of streams, for
// [graph.Setup.Windows]. ahead is [graph.WindowModule.Ahead], and newDecoder makes an
// instance for all the iterations. The caller may set the module's Memory, and appends
// to its Gives for outputs of the block type's own.
func (t Task) WindowModule(ahead int, newDecoder func(graph.WindowSchedule) (WindowFunc, error)) graph.WindowModule {
	widths := t.widths()
	return graph.WindowModule{
		Gives: widths[:],
		Ahead: ahead,
		Make: func(schedule graph.WindowSchedule) (func(*graph.Window) error, error) {
			decode, err := newDecoder(schedule)
			var llrs trellis.LLRs[float32]
			return func(w *graph.Window) error {
				llrs = trellis.LLRs[float32]{
					Channel: w.In[Channel], Prior: w.In[Prior],
					Extrinsic: w.Out[Extrinsic], Posterior: w.Out[Posterior], CodeExtrinsic: w.Out[CodeExtrinsic],
				}
				return decode(w, &llrs)
			}, err
		},
	}
}
