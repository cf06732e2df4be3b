package bridge

import (
	"cmp"
	"strings"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/words"
)

// FrameParams returns the parameters that [Frame] reads.
func FrameParams() []graph.Param {
	return []graph.Param{
		{Name: "length", Type: graph.Int, Max: 1 << 26, Help: "the positions in a frame; by default, or at 0, what the blocks downstream need, and a stream if they do not say"},
		{Name: "latency", Default: "100ms", Canonical: strings.ToLower, Help: "the longest that a frame from a live input waits for its batch to fill, or off"},
	}
}

// receivedTag marks soft values that come from outside the program, and that no
// decoder has seen yet.
const receivedTag = "received"

// Frame gives a signal its length, or makes it one stream, and sets it at the
// output "out" of a block that will be an [Intake].
func Frame(s *graph.Setup, signal *graph.Signal) (latency time.Duration, err error) {
	if signal.Len, signal.Streams = cmp.Or(s.Int("length"), signal.Len, s.Wanted("out")), 0; signal.Len == 0 {
		signal.Streams = 1
	}
	if signal.Kind != graph.Bits {
		*signal = signal.WithTag(receivedTag, "yes")
	}
	s.SetOutput("out", *signal)
	s.Memory(Memory(*signal))
	if latency, err = words.Duration(s.Text("latency")); err == nil {
		return latency, nil
	}
	if on, neither := words.Bool(s.Text("latency")); !on && neither == nil {
		return Never, nil
	}
	return 0, &graph.ParamError{Param: "latency", Err: err}
}
