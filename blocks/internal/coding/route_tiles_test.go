package coding

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
)

// Check compares tiles with whole frames.
func TestARouteInTilesRepeatsErasesAndDrops(t *testing.T) {
	table := []int32{4, -1, 0, 4, 2, 4, -1, 0}
	spec := graph.Spec{
		Type: "route", Inputs: []graph.Port{{Name: "in", Kind: graph.LLRs}}, Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.SetOutput("out", s.Input("in").Stretch(len(table), 5))
			return gathering(s, tableRoute(table)), nil
		},
	}
	for _, fixed := range []bool{false, true} {
		in := blocktest.Frames(graph.LLRs, []float32{1, 2, 4, 6, 8})
		in.Signal.Fixed = fixed
		result, err := blocktest.Block{Spec: spec}.Check(blocktest.Ports{"in": in})
		if got := result.Out["out"].Floats(); err != nil || !slices.Equal(got, []float32{8, 0, 1, 8, 4, 8, 0, 1}) {
			t.Errorf("fixed %v: %v, %v", fixed, got, err)
		}
	}
}
