// Package nested_test runs the two flows of this folder, which have a loop inside another.
package nested_test

import (
	"bytes"
	"os"
	"reflect"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

var registry = flows.WithParts(blocks.Registry())

func load(name string) *graph.Flow {
	return testkit.Must(graph.Parse(name, testkit.Must(os.ReadFile(name))))
}

func run(t *testing.T, flow *graph.Flow, frames int64, vars ...string) runtime.Result {
	t.Helper()
	plan := testkit.Must(flow.Compile(registry, flowtest.Vars(vars...)...))
	return testkit.Must(runtime.Run(t.Context(), plan, runtime.Options{Seed: 1, Stop: graph.Stop{Frames: frames}}))
}

func lastCount(t *testing.T, flow *graph.Flow, vars ...string) runtime.Count {
	t.Helper()
	counts := run(t, flow, 256, vars...).Counts
	return counts[len(counts)-1]
}

// Each run has twelve turbo iterations in all.
func TestTheOuterLoopGains(t *testing.T) {
	flow := load("demapper-turbo.yaml")
	if lines := bytes.Count(testkit.Must(os.ReadFile(flow.Name)), []byte("\n")); lines >= 30 {
		t.Errorf("the flow has %d lines", lines)
	}
	once, looped := lastCount(t, flow, "outer=1", "iterations=12"), lastCount(t, flow)
	if looped.FrameErrors*4 > once.FrameErrors {
		t.Errorf("%d frames are wrong with the outer loop, and %d without", looped.FrameErrors, once.FrameErrors)
	}
	carried, restarted := lastCount(t, flow, "outer=12", "iterations=1"), lastCount(t, flow, "outer=12", "iterations=1", "inner=restart")
	if carried.FrameErrors*4 > restarted.FrameErrors {
		t.Errorf("%d frames are wrong if the inner loop carries its feedback over, and %d if not", carried.FrameErrors, restarted.FrameErrors)
	}
}

func TestAFrameIsSentUntilItsCRCPasses(t *testing.T) {
	const frames = 640
	result := run(t, load("harq.yaml"), frames)
	// A CRC of 24 bits misses no wrong frame of so few, but fails a few whose
	// only errors lie in the CRC itself.
	first, last, again := result.Counts[0], result.Counts[3], result.Means[0].Sum-frames
	if first.FrameErrors < 50 || last.FrameErrors > 0 || again < float64(first.FrameErrors) || again > 1.1*float64(first.FrameErrors) {
		t.Errorf("%d frames are wrong after the first round and %d after the last, with %v sent again", first.FrameErrors, last.FrameErrors, again)
	}
}

func TestTheFlatFlowsCountTheSame(t *testing.T) {
	for _, name := range []string{"demapper-turbo.yaml", "harq.yaml"} {
		flat := testkit.Must(load(name).Expand(registry))
		if got, want := lastCount(t, flat, "iterations=1"), lastCount(t, load(name), "iterations=1"); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}
