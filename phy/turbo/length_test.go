package turbo_test

import (
	"math"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/turbo"
)

func TestMessageBitsGivesOnlyLengthsThatACodeCanHave(t *testing.T) {
	for _, c := range []struct {
		config   turbo.Config
		codeBits int
		hint     string
	}{
		{turbo.Config{Rate: "1/2"}, math.MaxInt, "at most 1048576"},
		{turbo.Config{}, 3<<21 + 12, "at most 1048576"},
		{turbo.Config{Terminations: [2]trellis.Termination{trellis.TailBiting, trellis.TailBiting}}, 3 * 56, "cannot bite its tail"},
		{turbo.Config{Terminations: [2]trellis.Termination{7, 7}}, 120, "unknown"},
	} {
		_, err := c.config.MessageBits(c.codeBits)
		testkit.Refused(t, err, c.hint)
	}
	if k, err := (turbo.Config{}).MessageBits(3<<20 + 12); k != 1<<20 {
		t.Errorf("the longest message has %d bits, error %v", k, err)
	}
}
