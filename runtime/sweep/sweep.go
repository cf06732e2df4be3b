// Package sweep runs a flow at many points, locally or through a journal or a cluster.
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

// Sweep is a flow with the points at which to run it. Only its Options may be changed.
type Sweep struct {
	Flow     *graph.Flow
	Registry graph.Registry
	// Axes are those that were given beside the flow's own.
	Axes   []graph.Axis
	Points []graph.Vars
	// Options start as flowrun's defaults: the seed 1, and the flow's limits.
	Options runtime.Options

	first *graph.Plan
}

// New returns the sweep over the points that [graph.Flow.Points] gives. Its Flow
// is a copy that holds every sub-flow that they use; see [graph.Flow.Include].
func New(flow *graph.Flow, registry graph.Registry, pinned graph.Vars, axes ...graph.Axis) (*Sweep, error) {
	points, err := flow.Points(pinned, axes)
	if err != nil {
		return nil, err
	}
	flow = flow.Include(registry, points...)
	return &Sweep{Flow: flow, Registry: registry, Axes: axes, Points: points, Options: runtime.Options{Seed: 1, Stop: flow.Stop}}, nil
}

// Plan compiles the point with the given index. Only the first plan is kept, as each may hold large tables.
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

// Check calls [runtime.Check] for every point, so that a mistake in the last one is
// found before any is run.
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
			}
			if !yield(result, err) || err != nil || result.StoppedBy == runtime.ByInterrupt {
				return
			}
		}
	}
}
