package graph

import (
	"slices"
	"time"
)

// Stop says when a point of a simulation ends: at the first limit reached.
// A limit of 0 is off.
type Stop struct {
	Errors int64 // frame errors, which every counter must have reached
	Frames int64 // a stretch of a stream counts as one
	Time   time.Duration
}

// Points returns the variables at each point of a sweep. It runs over the given
// axes, then those of the flow's own whose variables are neither pinned nor
// among them. The last axis changes fastest. Here and in [Flow.Compile], esn0 may
// stand in for a variable ebn0.
func (f *Flow) Points(pinned Vars, axes []Axis) ([]Vars, error) {
	named := pinned
	for _, axis := range axes {
		named = named.With(axis.Var, "")
	}
	f = f.withEsN0(named)
	var problems Problems
	var swept []Axis
	at := location{file: f.Name}
	points := []Vars{f.resolve(pinned, &problems)}
	for i, axis := range slices.Concat(axes, f.Sweep) {
		_, isPinned := pinned.Get(axis.Var)
		taken := isPinned || slices.ContainsFunc(swept, func(a Axis) bool { return a.Var == axis.Var })
		switch err := f.vars.check(axis.Var); {
		case err != nil:
			problems.add(at, "sweep: %v", err)
		case taken && i < len(axes):
			problems.add(at, "sweep: %s is already pinned or swept; give it once", axis.Var)
		case taken:
		case len(points)*len(axis.Values) > maxPoints || len(axis.Values) == 0:
			problems.add(at, "sweep: it must have from 1 to %d points", maxPoints)
		default:
			points, swept = cross(points, axis), append(swept, axis)
		}
	}
	if len(problems) > 0 {
		return nil, problems.err()
	}
	return points, nil
}

func cross(points []Vars, axis Axis) []Vars {
	var crossed []Vars
	for _, point := range points {
		for _, value := range axis.Values {
			crossed = append(crossed, point.With(axis.Var, value))
		}
	}
	return crossed
}

// resolve returns all the flow's variables, with some of them pinned.
func (f *Flow) resolve(pinned Vars, problems *Problems) Vars {
	vars := f.vars
	for _, v := range pinned {
		if err := f.vars.check(v.Name); err != nil {
			problems.add(location{file: f.Name}, "%v", err)
			continue
		}
		vars = vars.With(v.Name, v.Value)
	}
	return vars
}
