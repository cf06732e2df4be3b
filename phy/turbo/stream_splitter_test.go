package turbo_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/turbo"
)

func TestASplitterNeedsAStream(t *testing.T) {
	_, err := testkit.Must(turbo.NewStreamCode(turbo.Config{Interleaver: "convolutional:3:1"})).NewSplitter(0)
	testkit.Refused(t, err, "at least 1 stream")
}

func TestASplitterStartsAnewAfterFlush(t *testing.T) {
	splitter := testkit.Must(testkit.Must(turbo.NewStreamCode(turbo.Config{Interleaver: "convolutional:3:1", Rate: "1/2"})).NewSplitter(1))
	split := func() [2][]float32 {
		return splitter.Flush(splitter.Append([2][]float32{}, []float32{1, 2, 3, 4, 5, 6, 7, 8, 9}))
	}
	if first, second := split(), split(); !slices.Equal(first[0], second[0]) || !slices.Equal(first[1], second[1]) {
		t.Errorf("the same stream gives %v and then %v", first, second)
	}
}
