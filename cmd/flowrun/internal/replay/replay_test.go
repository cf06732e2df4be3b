package replay_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/cmd/flowrun/internal/replay"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// replayFailures reruns every failed frame, and returns the folder of the last.
// The errors between the written arrays must be those that were counted.
func replayFailures(t *testing.T, flow string, stretch int, vars ...string) (folder string) {
	t.Helper()
	want := flowtest.Run(t, flow, runtime.Options{Seed: 3, Stop: graph.Stop{Errors: 8}}, vars...).Counts[0]
	plan, err := flowtest.Compile(flow, vars...)
	if err != nil {
		t.Fatal(err)
	}
	var counted, seen int64
	for _, frame := range want.FailedFrames {
		folder = t.TempDir()
		result, _, err := replay.Run(t.Context(), plan, runtime.Options{Seed: 3}, frame, folder)
		if err != nil {
			t.Fatal(err)
		}
		counted += result.Counts[0].BitErrors
		sent, _ := testkit.Array(t, filepath.Join(folder, "source.out.npy"))
		decided, _ := testkit.Array(t, filepath.Join(folder, "decide.out.npy"))
		if stretch > 0 {
			at := int(frame%4096/graph.Lanes) * stretch
			sent, decided = sent[at:at+stretch], decided[:at+stretch]
		}
		for i, bit := range decided[len(decided)-len(sent):] {
			seen += int64(math.Abs(bit - sent[i]))
		}
	}
	if counted != want.BitErrors || seen != want.BitErrors || want.Frames < 2*graph.Lanes {
		t.Errorf("%d errors counted and %d in the files, want %+v", counted, seen, want)
	}
	return folder
}

func TestFramesInALoop(t *testing.T) {
	replayFailures(t, "lte-turbo", 0, "k=40", "ebn0=2", "early_stop=on", "iterations=20")
	folder := replayFailures(t, "lte-turbo", 0, "k=40", "ebn0=5", "modulation=qpsk", "channel=rayleigh")
	for name, want := range map[string][]int{"dec1.extrinsic": {6, 40}, "demap.out": {132}, "noise.out": {66}, "noise.out.gains": {66}} {
		if _, shape := testkit.Array(t, filepath.Join(folder, name+".npy")); !slices.Equal(shape, want) {
			t.Errorf("%s has the shape %v, want %v", name, shape, want)
		}
	}
}

func TestStretchesOfAStream(t *testing.T) {
	replayFailures(t, `version: 1
blocks: {source: {type: random_bits, length: 0}, channel: {type: bsc, p: 1e-4}, decide: hard_decision, count: {type: error_counter, stretch: 10}}
edges: [source -> channel -> decide -> count.decoded, source -> count.sent]`, 10)
}

func TestRoundsWithALoopInside(t *testing.T) {
	folder := replayFailures(t, `version: 1
blocks: {source: {type: random_bits, length: 20}, channel: {type: bsc, p: 0.005}, sum: add_llrs, inner: add_llrs, decide: hard_decision, count: error_counter}
edges: [source -> channel -> sum -> inner -> decide -> count.decoded, source -> count.sent]
feedback: [{edge: inner -> inner.second, iterations: 2}, {edge: inner -> sum.second, level: 2, iterations: 3, resend: channel}]`, 0)
	for name, want := range map[string][]int{"source.out": {20}, "channel.out": {3, 20}, "inner.out": {6, 20}} {
		if _, shape := testkit.Array(t, filepath.Join(folder, name+".npy")); !slices.Equal(shape, want) {
			t.Errorf("%s has the shape %v, want %v", name, shape, want)
		}
	}
}
