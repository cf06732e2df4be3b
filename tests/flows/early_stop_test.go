package flows_test

import (
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// A stoppingPoint is a command line, the frames to run, and the mean of
// iterations that early stopping must stay below.
type stoppingPoint struct {
	line       string
	frames     int64
	iterations float64
}

// checkStopping compares on the same noise, so the 10% allow for no chance but
// that of the frames on which the two differ.
func checkStopping(t *testing.T, points []stoppingPoint) {
	for _, p := range points {
		t.Run(p.line, func(t *testing.T) {
			fields := strings.Fields(p.line)
			run := func(earlyStop string) runtime.Result {
				return flowtest.Run(t, fields[0], runtime.Options{Seed: 1, Stop: graph.Stop{Frames: p.frames}}, append(fields[1:], "early_stop="+earlyStop)...)
			}
			early := run("on")
			with, without, iterations := early.Counts[0].FrameErrors, run("off").Counts[0].FrameErrors, early.Means[0].Value()
			t.Logf("%d frame errors without early stopping, and %d with it after %.2f iterations", without, with, iterations)
			if 10*with > 11*without {
				t.Error("it costs more than 10%")
			}
			if iterations >= p.iterations {
				t.Errorf("frames should leave after fewer than %v iterations", p.iterations)
			}
		})
	}
}

// The block settled fails at the first six. The last two lie in the waterfall.
func TestEarlyStoppingCostsFewFrames(t *testing.T) {
	checkStopping(t, []stoppingPoint{
		{"lte-turbo k=1024 ebn0=1.4", 10_000, 4},
		{"lte-turbo k=40 ebn0=2", 10_000, 3},
		{"lte-turbo k=40 ebn0=3.5 algorithm=map", 50_000, 2},
		{"turbo k=256 code=1,5/7 ebn0=2.5", 10_000, 3},
		{"serial-turbo k=64 ebn0=3", 30_000, 3},
		{"bicm-id k=46 ebn0=8", 50_000, 3},
		{"bicm-id ebn0=5", 64, 6},
		{"ccsds-turbo ebn0=0.4", 96, 7},
	})
}

func TestEarlyStoppingMakesNoFloor(t *testing.T) {
	testkit.Long(t)
	checkStopping(t, []stoppingPoint{
		{"lte-turbo k=1024 ebn0=1.4", 500_000, 4},
		{"lte-turbo k=40 ebn0=5", 5_000_000, 2},
		{"serial-turbo k=64 ebn0=4", 1_000_000, 3},
		{"bicm-id k=46 ebn0=9.5", 1_000_000, 3},
	})
}
