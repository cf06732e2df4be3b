package release_test

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

// A run is a line of runs.txt.
type run struct {
	folder, name string
	frames       int
	points       [2]string
	flow         string
	vars         []string
	correction
}

func runsOf(folder string) (runs []run) {
	for _, line := range linesOf(filepath.Join(folder, "runs.txt")) {
		f := strings.Fields(line)
		runs = append(runs, run{
			folder: folder, name: f[0], frames: testkit.Must(strconv.Atoi(f[1])), points: [2]string(f[2:4]), flow: f[4], vars: f[5:],
			correction: corrections[filepath.Base(folder)+"/"+f[0]],
		})
	}
	return runs
}

func eachRun(t *testing.T, check func(t *testing.T, r run)) {
	t.Helper()
	eachRelease(t, func(t *testing.T, folder string) {
		for _, r := range runsOf(folder) {
			t.Run(r.name, func(t *testing.T) {
				t.Parallel()
				check(t, r)
			})
		}
	})
}

func (r run) path(suffix string) string { return filepath.Join(r.folder, "runs", r.name+"."+suffix) }
func (r run) read(suffix string) string { return string(testkit.Must(os.ReadFile(r.path(suffix)))) }
func (r run) oldFile() string           { return filepath.Join(r.folder, "flows", r.flow+".yaml") }

// command runs a flow at the first point.
func (r run) command(flow string, frames int, more ...string) []string {
	return slices.Concat([]string{"run", flow, r.points[0], "--errors", "0", "--frames", strconv.Itoa(frames), "--format", "json"}, r.vars, more)
}

func (r run) changes(flow string) bool { return r.block != "" && (flow == r.flow || !r.inFlow) }

func TestEverySimulationHasARun(t *testing.T) {
	eachRelease(t, func(t *testing.T, folder string) {
		runs := runsOf(folder)
		for _, path := range testkit.Must(filepath.Glob(filepath.Join(folder, "flows", "*.yaml"))) {
			simulation := bytes.Contains(testkit.Must(os.ReadFile(path)), []byte("random_bits"))
			if simulation && !slices.ContainsFunc(runs, func(r run) bool { return r.oldFile() == path }) {
				t.Errorf("%s has none", path)
			}
		}
	})
}

func TestASeedGivesTheReleasedCounts(t *testing.T) {
	eachRun(t, func(t *testing.T, r run) {
		for _, flow := range []string{r.oldFile(), r.flow} {
			if got := flowrun(t, r.command(flow, 2*r.frames)...); !r.changes(flow) {
				wantSame(t, flow, got, r.read("longer.json"))
			}
		}
	})
}

func TestOldJournalsMergeAndPlot(t *testing.T) {
	eachRun(t, func(t *testing.T, r run) {
		merged, plot := filepath.Join(t.TempDir(), "merged"), filepath.Join(t.TempDir(), "plot.svg")
		want := r.read("1.json") + r.read("2.json")
		wantSame(t, "the two", flowrun(t, "merge", r.path("1.results"), r.path("2.results"), "--results", merged, "--format", "json"), want)
		wantSame(t, "their sum", flowrun(t, "merge", merged, "--format", "json"), want)
		flowrun(t, "plot", r.path("1.results"), merged, "--plot", plot)
		if !bytes.Contains(testkit.Must(os.ReadFile(plot)), []byte("<path")) {
			t.Error("nothing was drawn")
		}
	})
}

func TestTheSameCommandResumesAnOldJournal(t *testing.T) {
	eachRun(t, func(t *testing.T, r run) {
		for _, flow := range []string{r.oldFile(), r.flow} {
			journal := filepath.Join(t.TempDir(), "journal")
			testkit.Must(0, os.WriteFile(journal, []byte(r.read("1.results")), 0o600))
			got, err := try(r.command(flow, 2*r.frames, "--results", journal)...)
			if r.changes(flow) {
				if _, message, _ := strings.Cut(errorText(err), "exit status 2"); !strings.Contains(message, r.block) {
					t.Errorf("%s: got %v, want a refusal that names %s", flow, err, r.block)
				}
				if string(testkit.Must(os.ReadFile(journal))) != r.read("1.results") {
					t.Errorf("%s: the refused journal was changed", flow)
				}
				continue
			}
			if err != nil {
				t.Fatal(err)
			}
			wantSame(t, flow, got, r.read("longer.json"))
			// Had it started afresh, the old point would stand beside the new one.
			wantSame(t, "the journal of "+flow, flowrun(t, "merge", journal, "--format", "json"), r.read("longer.json"))
		}
	})
}

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}

// The comparison that the other tests rest on must be able to fail.
func TestAChangedFlowIsNoticed(t *testing.T) {
	eachRelease(t, func(t *testing.T, folder string) {
		r := runsOf(folder)[0]
		changed := filepath.Join(t.TempDir(), "changed.yaml")
		source := bytes.ReplaceAll(testkit.Must(os.ReadFile(r.oldFile())), []byte("noise"), []byte("channel")) // a name decides the numbers drawn
		testkit.Must(0, os.WriteFile(changed, source, 0o600))
		if len(differences(flowrun(t, r.command(changed, 2*r.frames)...), r.read("longer.json"))) == 0 {
			t.Error("other noise gave the same counts")
		}
	})
}
