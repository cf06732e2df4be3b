package trellis_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	_, err := new(trellis.Code).Frame(8, trellis.Zero)
	testkit.Refused(t, err, "trellis.Parse")
	_, err = new(trellis.Code).FrameOfCodeBits(8, trellis.Zero)
	testkit.Refused(t, err, "trellis.Parse")
	for _, frame := range []*trellis.Frame{nil, {}} {
		testkit.Refused(t, new(trellis.LLRs[float32]).Check(frame, 1), "trellis.Code.Frame")
	}
}
