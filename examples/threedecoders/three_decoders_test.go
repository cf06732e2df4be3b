// Package threedecoders_test checks the flow file beside it, which runs with:
//
//	flowrun run examples/threedecoders/three-decoders.yaml
package threedecoders_test

import (
	"bytes"
	_ "embed"
	"math"
	"testing"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

//go:embed three-decoders.yaml
var source []byte

func TestItHasUnder30Lines(t *testing.T) {
	if lines := bytes.Count(source, []byte("\n")); lines >= 30 {
		t.Errorf("it has %d", lines)
	}
}

func TestEachIterationGains(t *testing.T) {
	flow, err := graph.Parse("three-decoders.yaml", source)
	if err != nil {
		t.Fatal(err)
	}
	plan, err := flow.Compile(flows.WithParts(blocks.Registry()))
	if err != nil {
		t.Fatal(err)
	}
	// At rate 1/4, a symbol has a quarter of a bit's energy.
	if ebn0 := 10 * math.Log10(4*plan.Channel.EsN0); math.Abs(ebn0-0.75) > 1e-4 {
		t.Errorf("Eb/N0 is %v dB", ebn0)
	}
	result, err := runtime.Run(t.Context(), plan, runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 320}})
	if err != nil || len(result.Counts) != 10 {
		t.Fatal(result, err)
	}
	for i, count := range result.Counts[1:4] {
		if before := result.Counts[i].BitErrors; count.BitErrors >= before {
			t.Errorf("iteration %d has %d bit errors, after %d", count.Iteration, count.BitErrors, before)
		}
	}
	// Uncoded BPSK has a BER of 0.06 here.
	if last := result.Counts[9]; float64(last.BitErrors) > 1e-3*float64(last.Bits) {
		t.Errorf("%d of %d bits are wrong at the end", last.BitErrors, last.Bits)
	}
}
