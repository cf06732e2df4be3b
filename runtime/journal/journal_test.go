package journal

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/sweep"
)

var silent = new(zerolog.Nop())

func fixture(tb testing.TB, extension string) []byte {
	tb.Helper()
	content, err := os.ReadFile("testdata/release-1" + extension)
	if err != nil {
		tb.Fatal(err)
	}
	return content
}

// resume runs a flow to its end on a journal that starts with the given bytes.
// It returns the counts, and the journal's path.
func resume(t *testing.T, content, source []byte) (counts []runtime.Count, path string, err error) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "journal")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	flow, err := graph.Parse("flow", source)
	if err != nil {
		t.Fatal(err)
	}
	s := testkit.Must(sweep.New(flow, blocks.Registry(), nil))
	j, err := Open(path, s)
	if err != nil {
		return nil, path, err
	}
	for result, err := range s.Results(t.Context(), j.Resume(runtime.Run)) {
		if err != nil {
			t.Fatal(err)
		}
		counts = append(counts, result.Counts...)
	}
	return counts, path, j.Close()
}

func countsIn(t *testing.T, path string) (counts []runtime.Count) {
	t.Helper()
	contents, err := Read(path, silent)
	if err != nil {
		t.Fatal(err)
	}
	for _, result := range contents.Results() {
		counts = append(counts, result.Counts...)
	}
	return counts
}

func TestFilesOfTheFirstRelease(t *testing.T) {
	want := countsIn(t, "testdata/release-1.results")
	if len(want) != 2 || want[0].Frames != 207 || want[0].BitErrors != 302 || want[1].FrameErrors != 46 || len(want[1].FailedFrames) != 32 {
		t.Fatalf("%+v", want)
	}
	// A run from nothing must count the same, or version.Results must rise.
	for _, content := range [][]byte{fixture(t, ".results"), nil} {
		if got, _, err := resume(t, content, fixture(t, ".yaml")); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("from %d bytes: %v, %+v", len(content), err, got)
		}
	}
}

func TestAFailedWriteIsReportedOnce(t *testing.T) {
	for _, runsFor := range []time.Duration{0, checkpointPeriod} { // it fails at the end, or at a checkpoint too
		synctest.Test(t, func(t *testing.T) {
			source := fixture(t, ".yaml")
			s := &sweep.Sweep{Flow: testkit.Must(graph.Parse("flow", source)), Registry: blocks.Registry(), Points: []graph.Vars{nil}, Options: runtime.Options{Log: silent}}
			j := testkit.Must(Open(filepath.Join(t.TempDir(), "journal"), s))
			_, err := j.Resume(func(_ context.Context, _ *graph.Plan, options runtime.Options) (runtime.Result, error) {
				testkit.Must(0, j.Close())
				time.Sleep(runsFor)
				return runtime.Result{Next: 2}, options.Progress(runtime.Result{Next: 1})
			})(t.Context(), testkit.Must(s.Plan(0)), s.Options)
			if !errors.Is(err, os.ErrClosed) || strings.Contains(err.Error(), "\n") {
				t.Errorf("after %v: %v", runsFor, err)
			}
		})
	}
}

func TestJournalTornAnywhereIsMended(t *testing.T) {
	whole, want := fixture(t, ".results"), countsIn(t, "testdata/release-1.results")
	for size := range whole {
		contents, _, err := parse("torn", bytes.NewReader(whole[:size]), int64(size))
		if err != nil || len(contents.Results()) >= len(want) {
			t.Fatalf("%d bytes: %v with %d results", size, err, len(contents.Results()))
		}
		if size%499 != 7 && size != len(whole)-1 {
			continue
		}
		got, path, err := resume(t, whole[:size], fixture(t, ".yaml"))
		if err != nil || !reflect.DeepEqual(got, want) || !reflect.DeepEqual(countsIn(t, path), want) {
			t.Errorf("%d bytes: %v, %+v", size, err, got)
		}
	}
}

// A flipped bit may cost a record or refuse the file, but never changes a count.
func TestDamageIsNeverBelieved(t *testing.T) {
	whole, want := fixture(t, ".results"), countsIn(t, "testdata/release-1.results")
	var survivors int
	for i := range whole {
		damaged := slices.Clone(whole)
		damaged[i] ^= 1 << (i % 8)
		contents, _, err := parse("damaged", bytes.NewReader(damaged), int64(len(damaged)))
		if err != nil {
			continue
		}
		for _, result := range contents.Results() {
			if !slices.ContainsFunc(want, func(c runtime.Count) bool { return reflect.DeepEqual(c, result.Counts[0]) }) {
				t.Fatalf("byte %d: %+v", i, result.Counts)
			}
		}
		if len(contents.Results()) == 1 && contents.Results()[0].Counts[0].Frames == want[1].Frames {
			survivors++
		}
	}
	if survivors == 0 {
		t.Error("no record after a damaged one was read")
	}
}

func TestLaterFormatIsRefusedUntouched(t *testing.T) {
	later := fixture(t, ".results")
	later[len(magic)]++
	_, path, err := resume(t, later, fixture(t, ".yaml"))
	if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), "format version 2") || !bytes.Equal(after, later) {
		t.Error(err)
	}
}

func TestOnlyAChangeOfMeaningIsAnotherFlow(t *testing.T) {
	table := filepath.Join(t.TempDir(), "table")
	for _, c := range []struct{ old, changed, want string }{
		{"about: A", "# comment\nabout: Another", ""},
		{"algorithm: map", "algorithm: MAP, schedule: full", ""},
		{"iterations: $iterations", "iterations: 5", "the edge into dec1.prior was deinterleave.out, 4 iterations, until check.out and is deinterleave.out, 5"},
		{"algorithm: map", "algorithm: max-log", "dec1.algorithm was not set and is max-log"},
		{"law: qpp", "law: 'file:" + table + "'", "does not run at ebn0=1"},
	} {
		_, _, err := resume(t, fixture(t, ".results"), bytes.Replace(fixture(t, ".yaml"), []byte(c.old), []byte(c.changed), 1))
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.changed, err, c.want)
		}
	}
}

func TestChangedTableIsAnotherFlow(t *testing.T) {
	table := filepath.Join(t.TempDir(), "table")
	source := []byte(`version: 1
blocks: {src: {type: random_bits, length: 3}, mix: {type: interleaver, law: 'file:` + table + `'}, count: error_counter}
edges: [src -> mix -> count.decoded, src -> count.sent]
stop: {frames: 10}`)
	var content []byte
	for _, entries := range []string{"0 2 1", "2 0 1"} {
		if err := os.WriteFile(table, []byte(entries), 0o600); err != nil {
			t.Fatal(err)
		}
		_, path, err := resume(t, content, source)
		if (err == nil) != (content == nil) || err != nil && !strings.Contains(err.Error(), "the digest of "+table) {
			t.Fatal(err)
		}
		content, _ = os.ReadFile(path)
	}
}

// The checksum would hide a changed body from the fuzzer, so it is made right.
func FuzzJournal(f *testing.F) {
	whole := fixture(f, ".results")
	f.Add(whole, []byte{0xdf, 0xff, 0xff, 0xff, 0xff})
	contents, _, _ := parse("", bytes.NewReader(whole), int64(len(whole)))
	for _, r := range []*record{{Run: contents.run}, contents.Points[0].definition(), contents.Points[0].count()} {
		framed, _ := r.appendTo(nil)
		f.Add(whole, framed[headSize:])
	}
	f.Fuzz(func(t *testing.T, file, body []byte) {
		file = appendBody(slices.Clone(file), body)
		contents, e, err := parse("fuzzed", bytes.NewReader(file), int64(len(file)))
		if e.end > e.size || e.skipped > e.end {
			t.Errorf("%+v", e)
		}
		if err == nil && len(contents.Results()) > 0 {
			_, _, _ = Merge(graph.Registry{}, contents)
			_, _ = contents.Find(nil, true)
		}
	})
}
