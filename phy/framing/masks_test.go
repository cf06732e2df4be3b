package framing_test

import (
	"runtime"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
)

func TestALongMaskTakesMemoryInProportion(t *testing.T) {
	c := config()
	c.Masks = [][]byte{testkit.RandomBits(5, 8191)}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	s := testkit.Must(framing.NewSync(c))
	runtime.ReadMemStats(&after)
	if perBit := (after.TotalAlloc - before.TotalAlloc) / 8191; perBit > 1000 {
		t.Errorf("%d bytes for each bit of the mask", perBit)
	}
	if frames := s.Flush(s.Append(nil, masked(stream(10), c.Masks[0])[period:])); indices(frames) != "123456789" {
		t.Errorf("the frames are %q", indices(frames))
	}
}
