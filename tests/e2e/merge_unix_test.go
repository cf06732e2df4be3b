//go:build unix

package e2e_test

import (
	"maps"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// A limit on the size of files stands in for the full disk.
func TestMergeOnAFullDiskCanBeTriedAgain(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	part, whole := filepath.Join(dir, "part"), filepath.Join(dir, "whole")
	want := start(t, "run", "uncoded", "--sweep", "ebn0=0:0.1:4", "--frames", "32", "--results", part, "--format", "json").finish(0)
	before := filesIn(dir)
	out, err := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f 16; flowrun merge "$0" --results "$1"`, part, whole).CombinedOutput()
	if err == nil || !strings.Contains(string(out), "file too large") {
		t.Fatalf("%v: %s", err, out)
	}
	if !maps.Equal(before, filesIn(dir)) {
		t.Error("the failed merge has left a file")
	}
	start(t, "merge", part, "--results", whole, "--format", "json").finish(0)
	wantSame(t, start(t, "merge", whole, "--format", "json").finish(0), want)
}
