package sweep_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/sweep"
)

func TestFirstPointIsCompiledOnce(t *testing.T) {
	var compiled []int
	registry := testkit.Must(graph.Registry{}.With(graph.Spec{
		Type: "idle", Params: []graph.Param{{Name: "n", Type: graph.Int}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			compiled = append(compiled, s.Int("n"))
			return graph.Stateless(func(*graph.Call) error { return nil }), nil
		},
	}))
	s := sweep.Sweep{
		Flow:     graph.New("idle").Var("n", "").Add("idle", "idle", graph.Params{"n": "$n"}),
		Registry: registry,
		Points:   []graph.Vars{{{Name: "n", Value: "1"}}, {{Name: "n", Value: "2"}}},
		Options:  runtime.Options{Stop: graph.Stop{Frames: 1}},
	}
	testkit.Must(s.Check())
	testkit.Must(s.Plan(0))
	for _, err := range s.Results(t.Context(), runtime.Run) {
		if err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(compiled, []int{1, 2, 2}) {
		t.Errorf("the points were compiled in the order %v", compiled)
	}
}
