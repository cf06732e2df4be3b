package viterbi_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/viterbi"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	for _, frame := range []*trellis.Frame{nil, {}} {
		_, err := viterbi.NewDecoder(frame)
		testkit.Refused(t, err, "trellis.Code.Frame")
		_, err = viterbi.NewBatchDecoder(frame)
		testkit.Refused(t, err, "trellis.Code.Frame")
	}
	for _, code := range []*trellis.Code{nil, {}} {
		_, err := viterbi.NewStream(code, viterbi.StreamConfig{})
		testkit.Refused(t, err, "trellis.Parse")
		_, err = viterbi.NewBatchStream(code, viterbi.StreamConfig{})
		testkit.Refused(t, err, "trellis.Parse")
	}
}
