package main

import (
	"encoding/json"
	"errors"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"customblock": main}) }

func run(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.Command("customblock", args...).Output()
	if failed, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%v: %s", err, failed.Stderr)
	} else if err != nil {
		t.Fatal(err)
	}
	return string(out)
}

// bitErrors runs a flow, and returns the bit errors of each point.
func bitErrors(t *testing.T, args ...string) (counts []int) {
	t.Helper()
	for line := range strings.Lines(run(t, append([]string{"run", "--format", "json"}, args...)...)) {
		var point struct {
			BitErrors int `json:"bit_errors"`
		}
		if err := json.Unmarshal([]byte(line), &point); err != nil {
			t.Fatal(err)
		}
		counts = append(counts, point.BitErrors)
	}
	return counts
}

func TestTheBlockHasTheWholeCommandLine(t *testing.T) {
	if help := run(t, "blocks", "limiter"); !strings.Contains(help, "The largest magnitude.") {
		t.Error(help)
	}
	// A limit far below the LLRs must cost errors, or the block has not run.
	if counts := bitErrors(t, "limited.yaml"); len(counts) != 3 || counts[0] < 4*counts[2] {
		t.Errorf("the bit errors are %v", counts)
	}
}

func TestLimiter(t *testing.T) {
	block := blocktest.Block{Spec: limiter, Params: graph.Params{"limit": "2"}}
	result, err := block.Check(blocktest.Ports{"in": blocktest.Stream(graph.LLRs, []float32{1, -5}, []float32{3})})
	if got := result.Out["out"].Floats(); err != nil || !slices.Equal(got, []float32{1, -2, 2}) {
		t.Error(got, err)
	}
}
