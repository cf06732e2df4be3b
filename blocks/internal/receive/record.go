package receive

import (
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/phy/receiver"
)

// These tags tell an inner_decoder how the bits were received.
var (
	innerCodeTag    = graph.Tag{Name: "inner_code", Help: "the convolutional code that a receiver has decoded, or none"}
	innerPatternTag = graph.Tag{Name: "inner_pattern", Help: "its puncturing"}
	differentialTag = graph.Tag{Name: "differential", Help: "set on bits whose NRZ-M has been decoded"}
)

// A recording is the part of a receiver block that an inner_decoder downstream reads, by way of
// [graph.Env.Upstream]. An edge would have to align and transpose the soft values of every
// frame, which takes about as long as decoding them.
type recording struct {
	recorder *receiver.Recorder // nil until it is asked for
	source   *receiver.Receiver // nil without a code
	steps    int
	// start is the position of the present stream's first bit. It has as many periods before it
	// as the first value has.
	start, inPeriod, outPeriod int64
}

func newRecording(env *graph.Env, source *receiver.Receiver) recording {
	return recording{source: source, inPeriod: max(env.In[0].Period, 1), outPeriod: env.Out[0].Period}
}

// record has at least so many steps kept. It is called before any input.
func (r *recording) record(steps int) *recording {
	r.steps = max(r.steps, steps)
	r.recorder = receiver.NewRecorder(r.source, r.steps)
	return r
}

func (r *recording) begin(c *graph.Call) {
	if r.recorder != nil && c.Start {
		r.recorder.Reset()
		r.start = c.Position / r.inPeriod * r.outPeriod
	}
}

func (r *recording) change(s receiver.Status) {
	if r.recorder != nil {
		r.recorder.Change(s)
	}
}

func (r *recording) add(values []float32, bits []byte) {
	if r.recorder != nil {
		r.recorder.Add(values, bits)
	}
}
