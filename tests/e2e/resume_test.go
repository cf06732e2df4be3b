package e2e_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/runtime/journal"
)

func lte(more ...string) []string {
	return append([]string{"run", "lte-turbo", "k=40", "early_stop=on", "--format", "json", "--seed", "7"}, more...)
}

// counted returns the frames of a journal's last point.
func counted(path string) int64 {
	contents, err := journal.Read(path, new(zerolog.Nop()))
	if err != nil {
		return 0
	}
	results := contents.Results()
	return results[len(results)-1].Next
}

func awaitCheckpoint(t *testing.T, path string) {
	t.Helper()
	before := counted(path)
	await(t, "a checkpoint", func() bool { return counted(path) > before })
}

// beyond returns limits that lie a little beyond what a journal has counted, so
// that a test takes as long on a slow machine as on a fast one.
func beyond(t *testing.T, path string) []string {
	t.Helper()
	lines := start(t, "merge", path, "--format", "json").finish(0)
	return []string{"--frames", "0", "--errors", fmt.Sprint(lines[len(lines)-1].FrameErrors * 11 / 10)}
}

var endless = []string{"ebn0=2", "--errors", "0", "--frames", "0"}

func TestKilledAndResumedRunCountsTheSame(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "lte.results")
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 4 {
		p := start(t, lte(append(endless, "--results", path, "--workers", "1")...)...)
		if round%2 == 1 {
			awaitCheckpoint(t, path)
			second := start(t, lte("--results", path)...)
			if second.finish(2); !strings.Contains(second.stderr.String(), "another run is writing") {
				t.Error(&second.stderr)
			}
		}
		time.Sleep(time.Duration(random.IntN(200)) * time.Millisecond)
		p.kill()
	}
	limits := append(beyond(t, path), "ebn0=2")
	wantSame(t, start(t, lte(append(limits, "--results", path, "--workers", "3")...)...).finish(0), start(t, lte(limits...)...).finish(0))
}

func TestInterruptPrintsWhatWasCounted(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send a process an interrupt")
	}
	t.Parallel()
	p := start(t, lte(append(endless, "--status", "1ms", "--workers", "1")...)...)
	await(t, "a frame", func() bool { return strings.Contains(p.stderr.String(), "frame_errors") })
	if err := p.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	got := p.finish(130)
	if len(got) != 1 || got[0].StoppedBy != "interrupt" {
		t.Fatalf("%+v", got)
	}
	got[0].StoppedBy = "frames"
	wantSame(t, got, start(t, lte("ebn0=2", "--errors", "0", "--frames", fmt.Sprint(got[0].Frames))...).finish(0))
}

func TestMergedShardsCountTheSame(t *testing.T) {
	t.Parallel()
	limits := func(frames string) []string { return lte("--sweep", "ebn0=1,2", "--errors", "0", "--frames", frames) }
	dir := t.TempDir()
	whole := filepath.Join(dir, "whole")
	merge := []string{"merge", "--format", "json", "--results", whole}
	for _, shard := range []string{"2/4", "1/2", "4/4"} {
		merge = append(merge, filepath.Join(dir, strings.Replace(shard, "/", "-", 1)))
		start(t, append(limits("1001"), "--shard", shard, "--results", merge[len(merge)-1])...).finish(0)
	}
	wantSame(t, start(t, merge...).finish(0), start(t, limits("1001")...).finish(0))
	wantSame(t, start(t, slices.Concat(limits("1500"), []string{"--results", whole})...).finish(0), start(t, limits("1500")...).finish(0))
}
