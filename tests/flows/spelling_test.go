package flows_test

import (
	"maps"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

func settings(flow, assignments string) map[string]string {
	var vars graph.Vars
	for assignment := range strings.FieldsSeq(assignments) {
		name, value, _ := strings.Cut(assignment, "=")
		vars = vars.With(name, value)
	}
	return testkit.Must(testkit.Must(flows.Load(flow)).Compile(blocks.Registry(), vars...)).View().Settings
}

// A journal and a cluster know a simulation by its settings.
func TestSpellingsOfOneValueAreOneSimulation(t *testing.T) {
	for _, c := range []struct{ flow, one, same, other string }{
		{"conv", "code=171,133", "code=0171,0133", "code=133,171"},
		{"conv", "code=171,-133 puncture=101,110", "code=[0o171,−0o133] puncture=101,110", "code=171,133 puncture=101,110"},
		{"conv", "code=ccsds puncture=none", "code=CCSDS puncture=None", "code=gsm puncture=none"},
		{"turbo", "code=1,5/7 interleaver=random", "code=01,05/07 interleaver=Random", "code=1,5/7 interleaver=random:2"},
		{"turbo", "code=umts", "code=UMTS", "code=1,15/13"},
		{"soft-relay", "code=7,5", "code=07,05", "code=5,7"},
	} {
		one := settings(c.flow, c.one)
		if !maps.Equal(settings(c.flow, c.same), one) {
			t.Errorf("%s: %s and %s differ", c.flow, c.one, c.same)
		}
		if maps.Equal(settings(c.flow, c.other), one) {
			t.Errorf("%s: %s and %s are the same", c.flow, c.one, c.other)
		}
	}
}

// Journals hold these texts, so they must not change.
func TestStoredSpellingsOfCodes(t *testing.T) {
	for typed, want := range map[string]string{
		"0171,-0o133": "171,-133", "013/013,015/013": "1,15/13", "[23,35,00;0,05,13]": "23,35,0;0,5,13", "GSM": "gsm",
	} {
		if got := settings("conv", "code="+typed)["encode.code"]; got != want {
			t.Errorf("%s is stored as %q, want %s", typed, got, want)
		}
	}
}
