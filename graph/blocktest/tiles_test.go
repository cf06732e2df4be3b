package blocktest_test

import (
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
)

func TestCheckFindsATilerThatIgnoresItsOffset(t *testing.T) {
	ports := []graph.Port{{Name: "v", Kind: graph.LLRs}}
	spec := graph.Spec{Type: "ramp", Inputs: ports, Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs}}, Setup: func(*graph.Setup) (graph.Maker, error) {
		return func(*graph.Env) (graph.Block, error) {
			return graph.Tiled(1, 1, func(c *graph.Call) error {
				for i := range c.Out[0].Floats {
					c.Out[0].Floats[i] = float32(i / graph.Lanes)
				}
				return nil
			}), nil
		}, nil
	}}
	_, err := blocktest.Block{Spec: spec}.Check(blocktest.Ports{"v": blocktest.Frames(graph.LLRs, []float32{1, 2, 3})})
	if err == nil || !strings.Contains(err.Error(), "must not depend on its tiles") {
		t.Error(err)
	}
}
