//go:build unix

package e2e_test

import (
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

// A limit on the size of files stands in for the full disk.
func TestAFullDiskDestroysNoOldFile(t *testing.T) {
	const simulation = "flowrun run lte-turbo k=1024 ebn0=0 --frames 32"
	for name, c := range map[string]struct{ first, again string }{
		"a plot of a run":     {simulation + " --plot p.svg", simulation + " --plot p.svg"},
		"a plot of a journal": {simulation + " --results r --plot p.png", "flowrun plot r --plot p.png"},
		"a replay":            {simulation + " --results r; flowrun replay r --frame 0 --out f", "flowrun replay r --frame 1 --out f"},
		"an output":           {"echo precious >o.f32; head -c 1024 /dev/zero >i.bits", "flowrun run turbo-encode k=1024 in=i.bits out=o.f32"},
		"a recording": {
			"echo precious | tee o.sigmf-data >o.sigmf-meta; head -c 1024 /dev/zero >i.bits",
			"flowrun run turbo-encode k=1024 in=i.bits out=o.sigmf-data",
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			shell := func(script string, status int) string {
				command := exec.CommandContext(t.Context(), "sh", "-c", script)
				command.Dir = dir
				out, err := command.CombinedOutput()
				if exitStatus(err) != status {
					t.Fatalf("%s: %v\n%s", script, err, out)
				}
				return string(out)
			}
			shell(c.first, 0)
			before := filesIn(dir)
			if out := shell("ulimit -f 4; "+c.again, 1); !strings.Contains(out, "file too large") {
				t.Errorf("it said %q", out)
			}
			if after := filesIn(dir); !maps.Equal(before, after) {
				t.Errorf("the %d files have changed, and are now %d", len(before), len(after))
			}
		})
	}
}

func filesIn(dir string) map[string]string {
	files := map[string]string{}
	testkit.Must(0, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files[path] = string(testkit.Must(os.ReadFile(path)))
		}
		return err
	}))
	return files
}
