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
		_, err = viterbi.BatchMemory(frame)
		testkit.Refused(t, err, "trellis.Code.Frame")
		_, err = viterbi.NewBatchDecoder(frame)
		testkit.Refused(t, err, "trellis.Code.Frame")
	}
	for _, code := range []*trellis.Code{nil, {}} {
		_, err := viterbi.NewStream(code, viterbi.StreamConfig{})
		testkit.Refused(t, err, "trellis.Parse")
		_, err = viterbi.StreamMemory(code, viterbi.StreamConfig{})
		testkit.Refused(t, err, "trellis.Parse")
		_, err = viterbi.NewBatchStream(code, viterbi.StreamConfig{})
		testkit.Refused(t, err, "trellis.Parse")
	}
}

func TestMemoryRefusesWhatADecoderWould(t *testing.T) {
	code := testkit.Must(trellis.Parse("171,133"))
	_, err := viterbi.StreamMemory(code, viterbi.StreamConfig{Depth: -1})
	testkit.Refused(t, err, "traceback depth")
	_, err = viterbi.BatchMemory(testkit.Must(code.Frame(1<<24, trellis.Zero)))
	testkit.Refused(t, err, "above the limit")
}
