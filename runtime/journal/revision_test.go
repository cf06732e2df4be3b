package journal

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/sweep"
)

const revisable = `version: 1
vars: {ebn0: 1, decision: hard_decision}
blocks: {src: {type: random_bits, length: 8}, map: mapper, noise: {type: awgn, ebn0: $ebn0}, demap: demapper, decide: $decision, count: error_counter}
edges: [src -> map -> noise -> demap -> decide -> count.decoded, src -> count.sent]`

// release returns the shipped blocks, and the type slicer in some revision.
func release(revision int) graph.Registry {
	slicer := testkit.Must(blocks.Registry().Spec("hard_decision"))
	setUp := slicer.Setup
	slicer.Type, slicer.Setup = "slicer", func(s *graph.Setup) (graph.Maker, error) {
		s.Revision(revision)
		return setUp(s)
	}
	return testkit.Must(blocks.Registry().With(slicer))
}

func count(t *testing.T, path string, revision int, decision, ebn0 string) error {
	t.Helper()
	s := &sweep.Sweep{
		Flow: testkit.Must(graph.Parse("flow", []byte(revisable))), Registry: release(revision),
		Points:  []graph.Vars{{{Name: "ebn0", Value: ebn0}, {Name: "decision", Value: decision}}},
		Options: runtime.Options{Stop: graph.Stop{Frames: 32}, Log: silent},
	}
	j, err := Open(path, s)
	if err != nil {
		return err
	}
	for _, err := range s.Results(t.Context(), j.Resume(runtime.Run)) {
		testkit.Must(0, err)
	}
	return j.Close()
}

func TestACorrectionPartsOnlyTheFlowsOfItsBlock(t *testing.T) {
	for decision, want := range map[string]string{"hard_decision": "", "slicer": "another revision of the block decide (slicer)"} {
		path := filepath.Join(t.TempDir(), "journal")
		testkit.Must(0, count(t, path, 0, decision, "1"))
		if err := count(t, path, 1, decision, "2"); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", decision, err, want)
		}
	}
}

func TestCountsFromBeforeACorrectionMergeOnlyWithTheirLike(t *testing.T) {
	journal := func(revision int, ebn0 string) *Contents {
		path := filepath.Join(t.TempDir(), "journal")
		testkit.Must(0, count(t, path, revision, "slicer", ebn0))
		return testkit.Must(Read(path, silent))
	}
	merged, warnings, err := Merge(release(1), journal(0, "1"), journal(0, "2"))
	if err != nil || len(merged.Results()) != 2 || len(warnings) != 2 || !strings.Contains(warnings[0], "decide (slicer)") {
		t.Fatal(err, warnings)
	}
	if _, warnings, err := Merge(release(1), journal(1, "1"), journal(1, "2")); err != nil || warnings != nil {
		t.Error(err, warnings)
	}
	for _, ebn0 := range []string{"1", "2"} {
		for _, files := range [][]*Contents{{journal(0, "1"), journal(1, ebn0)}, {journal(1, ebn0), journal(0, "1")}} {
			if _, _, err := Merge(release(1), files...); err == nil || !strings.Contains(err.Error(), "decide (slicer)") {
				t.Errorf("at ebn0=%s: %v", ebn0, err)
			}
		}
	}
}
