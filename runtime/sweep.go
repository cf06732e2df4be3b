package runtime

import (
	"context"
	"iter"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/compiled"
)

// Runner runs one point. [Run] is one; a journal or a cluster gives others.
type Runner func(context.Context, *graph.Plan, Options) (Result, error)

// Sweep is a flow with the points at which to run it.
type Sweep struct {
	Flow     *graph.Flow
	Registry graph.Registry
	// Points come from [graph.Flow.Points].
	Points  []graph.Vars
	Options Options
	// Runner is [Run] by default.
	Runner Runner
}

// Check is [Check] for every point, so that a mistake in the last does not wait
// for the others to be run.
func (s Sweep) Check() ([]Result, error) {
	results := make([]Result, len(s.Points))
	for i, point := range s.Points {
		plan, err := s.Flow.Compile(s.Registry, point...)
		if err == nil {
			results[i], err = Check(plan, s.Options)
		}
		if err != nil {
			return nil, err
		}
		for _, node := range compiled.Of(plan).Nodes {
			if len(s.Points) > 1 && (len(node.Writes) > 0 || slices.Contains(node.Reads, "-")) {
				return nil, compiled.Errorf(node, "each of the %d points would use %s anew; pin the swept variables", len(s.Points), slices.Concat(node.Writes, node.Reads)[0])
			}
		}
	}
	return results, nil
}

// Results runs the points in order. It ends after one that fails or is
// interrupted.
func (s Sweep) Results(ctx context.Context) iter.Seq2[Result, error] {
	run := s.Runner
	if run == nil {
		run = Run
	}
	return func(yield func(Result, error) bool) {
		for _, point := range s.Points {
			result := Result{Vars: point}
			plan, err := s.Flow.Compile(s.Registry, point...)
			if err == nil {
				result, err = run(ctx, plan, s.Options)
			}
			if !yield(result, err) || err != nil || result.StoppedBy == ByInterrupt {
				return
			}
		}
	}
}
