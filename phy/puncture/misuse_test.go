package puncture_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/puncture"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	for _, code := range []*trellis.Code{nil, {}} {
		_, err := puncture.ForCode("3/4", code)
		testkit.Refused(t, err, "trellis.Parse")
	}
	for _, p := range []*puncture.Pattern{nil, {}} {
		testkit.Refused(t, puncture.Apply(p, []byte{0}, []byte{0}), "puncture.Parse")
		testkit.Refused(t, puncture.Restore(p, []float32{0}, []float32{0}), "puncture.Parse")
	}
}
