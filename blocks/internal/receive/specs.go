// Package receive holds the blocks that synchronise to a received stream and scale its
// soft values, and the sender's blocks that attach markers and randomise frames.
package receive

import (
	"fmt"

	"github.com/softflow-fec/softflow/graph"
)

// Specs returns the package's block types.
func Specs() []graph.Spec {
	return []graph.Spec{
		receiverSpec,
		lrptDeinterleaver,
		snrEstimator,
		frameSync, attachMarker,
		randomiser, derandomiser,
		nrzmEncoder, nrzmDecoder,
		innerDecoderSpec, prependMarker, removeMarker, dropFailed,
		softFrameSync, thresholdScaler, convergenceCheck,
	}
}

// takesOneStream ends the description of a block that calls oneStream.
const takesOneStream = "\n\nTakes one stream, and no frames."

func oneStream(in graph.Signal) error {
	if in.Streams != 1 {
		return fmt.Errorf("it takes one stream, as a reader with no length gives, and not %v", in)
	}
	return nil
}

var enabledParam = graph.Param{Name: "enabled", Type: graph.Bool, Default: "on", Help: "off passes the input on as it is, so that a variable can take the block out"}
