package journal

import (
	"fmt"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/version"
	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/runtime"
)

// Failed returns the first frames that failed at the counter with the fewest
// errors, which is the last iteration's if there is one for each.
func (p *Point) Failed() []int64 {
	counts := slices.DeleteFunc(slices.Clone(p.Result.Counts), func(c runtime.Count) bool { return len(c.FailedFrames) == 0 })
	return runtime.Result{Counts: counts}.FewestErrors().FailedFrames
}

// Find returns the one point that has the given values. If failed is set, it looks
// only among the points that have a failed frame.
func (c *Contents) Find(vars graph.Vars, failed bool) (*Point, error) {
	var found []*Point
	var eligible []string
	for _, p := range c.Points {
		if failed && len(p.Failed()) == 0 {
			continue
		}
		eligible = append(eligible, c.name(p))
		if !slices.ContainsFunc(vars, func(v graph.Var) bool { return !p.has(v) }) {
			found = append(found, p)
		}
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(eligible) == 0:
		return nil, fmt.Errorf("no frame has failed in %s", c.Path)
	}
	return nil, fmt.Errorf("%s: say which point: %s", c.Path, words.Or(eligible))
}

func (p *Point) has(v graph.Var) bool {
	value, ok := p.Result.Vars.Get(v.Name)
	x, errX := words.Number(value)
	y, errY := words.Number(v.Value)
	return ok && (strings.EqualFold(value, v.Value) || errX == nil && errY == nil && x == y)
}

// Plan compiles a point again, and makes sure that it is what was counted.
func (c *Contents) Plan(p *Point, registry graph.Registry) (*graph.Plan, error) {
	flow, err := c.flow()
	if err != nil {
		return nil, err
	}
	plan, err := p.compile(flow, registry)
	if err != nil {
		return nil, err
	}
	if err = sameRandomness(c.run, &runRecord{Seed: c.run.Seed, Arithmetic: version.Results, Software: version.String()}); err == nil {
		err = p.matches(plan)
	}
	if err == nil && runtime.FramesPerJob(plan) == 0 {
		err = fmt.Errorf("%s is not a simulation", plan.Name)
	}
	if err != nil {
		return nil, fmt.Errorf("%s cannot be run again as it was: %w", c.Path, err)
	}
	return plan, nil
}

// compile leaves out the point's variables that the flow does not declare, since a
// later run may have stored another version of it. It keeps esn0, which any flow with
// ebn0 accepts instead.
func (p *Point) compile(flow *graph.Flow, registry graph.Registry) (*graph.Plan, error) {
	declared := flow.Vars()
	return flow.Compile(registry, slices.DeleteFunc(slices.Clone(p.Result.Vars), func(v graph.Var) bool {
		_, ok := declared.Get(v.Name)
		return !ok && v.Name != "esn0"
	})...)
}
