package decoders_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/compiled"
	"github.com/softflow-fec/softflow/internal/compiled/generic"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// At rate 1/2, 2/σ² passes 16 between 9 and 9.1 dB.
func TestOnlyALimitedReliabilityIsARevision(t *testing.T) {
	for _, c := range []struct{ algorithm, ebn0, want string }{{"fixed-point", "9", ""}, {"fixed-point", "9.1", "1"}, {"log-map", "30", ""}} {
		plan := testkit.Must(flowtest.Compile("bcjr-variants", "algorithm="+c.algorithm, "ebn0="+c.ebn0))
		if got := compiled.Of(plan).Settings[generic.RevisionOf+"decode"]; got != c.want {
			t.Errorf("%s at %s dB has the revision %q, want %q", c.algorithm, c.ebn0, got, c.want)
		}
	}
}
