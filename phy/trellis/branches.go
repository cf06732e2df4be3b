package trellis

import (
	"cmp"
	"slices"
)

// Branch is one transition of a trellis step: two states, and the input and
// output symbols between them.
type Branch struct{ From, To, Input, Output int }

// Branches is the table of one trellis step. As many branches leave and enter
// each state as there are input symbols.
type Branches struct {
	all []Branch // as Leaving, then as Arriving
	fan int
}

// Branches returns the code's table, from which every decoder is built.
func (c *Code) Branches() Branches {
	fan := 1 << c.Inputs()
	count := c.States() * fan
	all := make([]Branch, count, 2*count)
	for i := range all {
		to, output := c.Step(i/fan, i%fan)
		all[i] = Branch{From: i / fan, To: to, Input: i % fan, Output: output}
	}
	all = append(all, all...)
	slices.SortStableFunc(all[count:], func(a, b Branch) int { return cmp.Compare(a.To, b.To) })
	return Branches{all, fan}
}

// Fan returns the number of branches that leave a state, and that enter one.
func (b Branches) Fan() int { return b.fan }

// Leaving returns all branches in the order of From and then of Input, so that
// a state's own start at its number times [Branches.Fan]. They are read-only.
func (b Branches) Leaving() []Branch { return slices.Clip(b.all[:len(b.all)/2]) }

// Arriving is [Branches.Leaving] in the order of To, From and Input.
func (b Branches) Arriving() []Branch { return b.all[len(b.all)/2:] }
