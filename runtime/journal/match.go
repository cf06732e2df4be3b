package journal

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime/internal/stored"
)

// A candidate is a simulation whose results are to join those in a journal.
type candidate struct {
	*runRecord
	flow     *graph.Flow
	registry graph.Registry
	// vars are those of any of its points.
	vars graph.Vars
}

// union returns the names in any of the lists, each once.
func union(lists ...[]string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}

// sameRandomness returns an error if two runs differ in their seed or version.Results.
func sameRandomness(was, is *runRecord) error {
	switch {
	case was.Seed != is.Seed:
		return fmt.Errorf("the seed was %d and is %d", was.Seed, is.Seed)
	case was.Arithmetic != is.Arithmetic:
		return fmt.Errorf("softflow %s and %s compute differently", was.Software, is.Software)
	}
	return nil
}

// admits returns an error if the candidate is another simulation. For each stored
// point it compiles the candidate with that point's swept variables, and compares the
// two by same.
func (c *Contents) admits(other candidate, same func(*Point, *graph.Plan) error) error {
	if err := sameRandomness(c.run, other.runRecord); err != nil {
		return err
	}
	varying := union(c.run.Varying, other.Varying)
	for _, p := range c.Points {
		plan, err := other.flow.Compile(other.registry, p.sweptInto(other.vars, varying)...)
		if err != nil {
			return fmt.Errorf("the flow does not run at %s, as that one did: %s", c.name(p), err.Error())
		}
		if err := same(p, plan); err != nil {
			return err
		}
	}
	return nil
}

// sweptInto returns the variables with the point's values for those that vary.
func (p *Point) sweptInto(vars graph.Vars, varying []string) graph.Vars {
	for _, v := range p.Result.Vars {
		if _, known := vars.Get(v.Name); known && slices.Contains(varying, v.Name) {
			vars = vars.With(v.Name, v.Value)
		}
	}
	return vars
}

// matches returns an error that names how a plan differs from the one that was counted.
func (p *Point) matches(plan *graph.Plan) error {
	settings, err := stored.Settings(plan)
	if err != nil {
		return err
	}
	if was, is := unrevised(p.settings), unrevised(settings); !maps.Equal(was, is) {
		return cmp.Or(p.varsDifference(plan), difference(was, is))
	}
	if blocks := revised(p.settings, settings); blocks != nil {
		return correctedError{blocks, p}
	}
	return nil
}

// sameFlow is like matches, but ignores the revisions of the blocks.
func (p *Point) sameFlow(plan *graph.Plan) error {
	if err := p.matches(plan); !errors.As(err, &correctedError{}) {
		return err
	}
	return nil
}

func (p *Point) varsDifference(plan *graph.Plan) error {
	// A variable that a flow has gained or lost explains nothing by itself.
	wasVars, isVars := asMap(p.Result.Vars), asMap(plan.Vars)
	for _, name := range keysOf(wasVars, isVars) {
		_, had := wasVars[name]
		if _, has := isVars[name]; had != has {
			delete(wasVars, name)
			delete(isVars, name)
		}
	}
	return difference(wasVars, isVars)
}

func keysOf(a, b map[string]string) []string {
	return union(slices.Collect(maps.Keys(a)), slices.Collect(maps.Keys(b)))
}

func asMap(vars graph.Vars) map[string]string {
	m := map[string]string{}
	for _, v := range vars {
		m[v.Name] = v.Value
	}
	return m
}

func difference(was, is map[string]string) error {
	const shown = 3
	var changes []string
	for _, key := range keysOf(was, is) {
		if was[key] != is[key] {
			changes = append(changes, fmt.Sprintf("%s was %s and is %s", key, cmp.Or(was[key], "not set"), cmp.Or(is[key], "not set")))
		}
	}
	if len(changes) == 0 {
		return nil
	}
	if len(changes) > shown {
		changes = append(changes[:shown], fmt.Sprintf("%d more differ", len(changes)-shown))
	}
	return errors.New(strings.Join(changes, "; "))
}
