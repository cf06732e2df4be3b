package report

import (
	"testing"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

func TestProgressCountsDownToTheNearestLimit(t *testing.T) {
	result := runtime.Result{
		Vars: graph.Vars{{Name: "ebn0", Value: "0.7"}}, Next: 1000, Elapsed: 10 * time.Second,
		Counts: []runtime.Count{{Frames: 1000, Bits: 2e7, FrameErrors: 90}, {Frames: 1000, Bits: 2e7, FrameErrors: 20}},
	}
	for stop, left := range map[graph.Stop]string{
		{Errors: 100, Frames: 1e6}:            "  40.0s left",
		{Errors: 100, Frames: 2000}:           "  10.0s left",
		{Frames: 1e6}:                         "  2h46m left",
		{Frames: 1e6, Time: 75 * time.Second}: "  1m05s left",
		{}:                                    "",
	} {
		want := "ebn0=0.7  1000 frames, 20 errors, FER 2.00e-02, 2 Mb/s" + left
		if got := Progress(result, []string{"ebn0"}, runtime.Options{Stop: stop}); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
