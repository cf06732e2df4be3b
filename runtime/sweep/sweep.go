// Package sweep runs a flow at many points, here or through a journal or a cluster.
package sweep

import (
	"context"
	"iter"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// Runner runs one point. [runtime.Run] is one; a journal or a cluster gives others.
type Runner func(context.Context, *graph.Plan, runtime.Options) (runtime.Result, error)

// Sweep is a flow with the points at which to run it. The flow, the registry and
// the points must not change once a method has been called.
type Sweep struct {
	Flow     *graph.Flow
	Registry graph.Registry
	// Points come from [graph.Flow.Points].
	Points  []graph.Vars
	Options runtime.Options

	first *graph.Plan
}

// Plan compiles a point. Only the first plan is kept, as each may hold large tables.
func (s *Sweep) Plan(point int) (*graph.Plan, error) {
	if point == 0 && s.first != nil {
		return s.first, nil
	}
	plan, err := s.Flow.Compile(s.Registry, s.Points[point]...)
	if point == 0 {
		s.first = plan
	}
	return plan, err
}

// Check is [runtime.Check] for every point, so that a mistake in the last does not
// wait for the others to be run.
func (s *Sweep) Check() ([]runtime.Result, error) {
	results := make([]runtime.Result, len(s.Points))
	for i := range s.Points {
		plan, err := s.Plan(i)
		if err == nil {
			results[i], err = runtime.Check(plan, s.Options)
		}
		if err != nil {
			return nil, err
		}
		for _, node := range plan.View().Nodes {
			if len(s.Points) > 1 && (len(node.Writes) > 0 || slices.Contains(node.Reads, "-")) {
				return nil, node.Errorf("each of the %d points would use %s anew; pin the swept variables", len(s.Points), slices.Concat(node.Writes, node.Reads)[0])
			}
		}
	}
	return results, nil
}

// Results runs the points in order. It ends after one that fails or is
// interrupted.
func (s *Sweep) Results(ctx context.Context, run Runner) iter.Seq2[runtime.Result, error] {
	return func(yield func(runtime.Result, error) bool) {
		for i, point := range s.Points {
			result := runtime.Result{Vars: point}
			plan, err := s.Plan(i)
			if err == nil {
				result, err = run(ctx, plan, s.Options)
				result.Channel = plan.Channel // which a journal or a cluster does not count
			}
			if !yield(result, err) || err != nil || result.StoppedBy == runtime.ByInterrupt {
				return
			}
		}
	}
}
