package graph

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

const maxPoints = 10_000

// Axis is a variable with the values that a sweep gives it.
type Axis struct {
	Var    string
	Values []string
}

// ParseAxis reads the values of a variable: a range from:step:to, or a list
// separated by commas. Values that contain commas are separated by |.
func ParseAxis(name, values string) (Axis, error) {
	if ends := strings.Split(values, ":"); len(ends) > 1 && !strings.ContainsAny(values, ",|") {
		if _, err := words.Number(ends[0]); err == nil {
			if len(ends) != 3 {
				return Axis{}, fmt.Errorf("the range %q must be from:step:to, such as 0:0.1:1", values)
			}
			return rangeAxis(name, ends[0], ends[1], ends[2])
		}
	}
	separator := ","
	if strings.Contains(values, "|") {
		separator = "|"
	} else if strings.Count(values, ":") == 2 && strings.Trim(values, "0123456789-,: ") == "" {
		return Axis{}, fmt.Errorf("the range %q has a comma; write decimals with a point, as in 0:0.1:1", values)
	}
	return listAxis(name, strings.Split(values, separator))
}

func cloneAxes(axes []Axis) []Axis {
	axes = slices.Clone(axes)
	for i := range axes {
		axes[i].Values = slices.Clone(axes[i].Values)
	}
	return axes
}

func listAxis(name string, values []string) (Axis, error) {
	if len(values) == 0 || len(values) > maxPoints {
		return Axis{}, fmt.Errorf("a sweep has from 1 to %d values, not %d", maxPoints, len(values))
	}
	seen := map[string]bool{}
	for i, v := range values {
		v = strings.TrimSpace(v)
		switch {
		case v == "":
			return Axis{}, errors.New("a value of the sweep is empty")
		case seen[v]:
			return Axis{}, fmt.Errorf("the value %q stands twice in the sweep; write decimals with a point", v)
		}
		values[i], seen[v] = v, true
	}
	return Axis{name, values}, nil
}

func rangeAxis(name, fromText, stepText, toText string) (Axis, error) {
	from, err1 := words.Number(fromText)
	step, err2 := words.Number(stepText)
	to, err3 := words.Number(toText)
	if err := errors.Join(err1, err2, err3); err != nil {
		return Axis{}, err
	}
	// The slack keeps the end of 0:0.1:0.3, which binary fractions just miss.
	steps := math.Floor((to-from)/step + 1e-9)
	switch {
	case step == 0 || steps < 0:
		return Axis{}, fmt.Errorf("steps of %g never lead from %g to %g", step, from, to)
	case steps >= maxPoints:
		return Axis{}, fmt.Errorf("steps of %g from %g to %g make more than %d points", step, from, to, maxPoints)
	}
	values := make([]string, int(steps)+1)
	for i := range values {
		x := from + float64(float64(i)*step)
		if math.Abs(x) < 1e-9*math.Abs(step) {
			x = 0
		}
		values[i] = strconv.FormatFloat(x, 'g', 12, 64)
	}
	return listAxis(name, values)
}
