package bcjr_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/bcjr"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	for _, frame := range []*trellis.Frame{nil, {}} {
		_, err := bcjr.NewDecoder(frame, bcjr.Config{})
		testkit.Refused(t, err, "trellis.Code.Frame")
	}
	for _, code := range []*trellis.Code{nil, {}} {
		_, err := bcjr.NewStream(code, bcjr.Config{}, 1)
		testkit.Refused(t, err, "trellis.Parse")
	}
}

func TestNilLLRsAreRefused(t *testing.T) {
	code := testkit.Must(trellis.Parse("5,7"))
	decoder := testkit.Must(bcjr.NewDecoder(testkit.Must(code.Frame(8, trellis.Zero)), bcjr.Config{}))
	stream := testkit.Must(bcjr.NewStream(code, bcjr.Config{}, 1))
	for _, err := range []error{decoder.Decode(nil), decoder.Decode64(nil), stream.Decode(nil), stream.Finish(nil)} {
		testkit.Refused(t, err, "LLRs are nil")
	}
}
