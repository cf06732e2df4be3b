package softenc_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/softenc"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	for _, frame := range []*trellis.Frame{nil, {}} {
		_, err := softenc.NewEncoder(frame, softenc.Auto)
		testkit.Refused(t, err, "trellis.Code.Frame")
	}
	for _, code := range []*trellis.Code{nil, {}} {
		_, err := softenc.NewStream(code, softenc.Auto)
		testkit.Refused(t, err, "trellis.Parse")
	}
	_, err := softenc.NewStream(testkit.Must(trellis.Parse("5,7")), softenc.Auto, nil)
	testkit.Refused(t, err, "option is nil")
}
