package sova_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/sova"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	for _, frame := range []*trellis.Frame{nil, {}} {
		_, err := sova.NewDecoder(frame, sova.Config{})
		testkit.Refused(t, err, "trellis.Code.Frame")
	}
	for _, code := range []*trellis.Code{nil, {}} {
		_, err := sova.NewStream(code, sova.Config{}, 1)
		testkit.Refused(t, err, "trellis.Parse")
	}
}

func TestNilLLRsAreRefused(t *testing.T) {
	code := testkit.Must(trellis.Parse("5,7"))
	decoder := testkit.Must(sova.NewDecoder(testkit.Must(code.Frame(8, trellis.Zero)), sova.Config{}))
	stream := testkit.Must(sova.NewStream(code, sova.Config{}, 1))
	for _, err := range []error{decoder.Decode(nil), decoder.DecodeBatch(nil), stream.Decode(nil), stream.Finish(nil)} {
		testkit.Refused(t, err, "LLRs are nil")
	}
}

func TestAThresholdThatRoundsToZeroIsRefused(t *testing.T) {
	_, err := sova.NewStream(testkit.Must(trellis.Parse("5,7")), sova.Config{Threshold: 1e-50}, 1)
	testkit.Refused(t, err, "too small")
}
