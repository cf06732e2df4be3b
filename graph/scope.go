package graph

import (
	"fmt"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

// A scope is one use of a flow: the flow being compiled, or a sub-flow in it. It
// gives the names in that flow's texts their meaning.
type scope struct {
	flow   *Flow
	parent *scope // that uses it; nil at the top
	use    *block // stands for it among the parent's blocks
	// enclosing is the scope whose parts an inline part may use, or nil.
	enclosing *scope

	prefix   string            // of its blocks' names in the plan
	byName   map[string]*block // by their names in its own text
	vars     Vars
	bindings map[string]binding

	inputs  []subFlowInput
	outputs []end
}

// A formula is a text that refers to variables of the top flow alone. So a value
// can be traced to them through any depth of sub-flows, and be written to a flat flow.
type formula struct {
	text   string // with each sub-flow's variable replaced as it stands
	number string // with brackets where arithmetic needs them
}

// A binding is what a variable stands for in a scope.
type binding struct {
	formula
	compound bool   // it needs brackets to be an operand
	home     *scope // whose text gave it, and so where a part or a file of that name is sought
	broken   bool   // by a mistake that is reported
}

// A given is a text of the flow with its variables filled in.
type given struct {
	text          // with brackets where arithmetic needs them
	asText string // without
	flat   formula
	used   Vars   // of the top flow
	local  Vars   // of the text's own scope
	home   *scope // see binding
}

func newScope(flow *Flow) *scope {
	return &scope{flow: flow, byName: map[string]*block{}, bindings: map[string]binding{}}
}

func (c *compiler) topScope(fixed map[string]bool) *scope {
	s := newScope(c.Flow)
	for _, v := range c.values {
		text := "${" + v.Name + "}"
		if fixed[v.Name] {
			text = strings.ReplaceAll(v.Value, "$", "$$")
		}
		s.bindings[v.Name] = binding{formula: formula{text, text}, compound: fixed[v.Name] && words.HasOperator(v.Value), home: s}
	}
	if s.vars = c.values; c.byEsN0 {
		value, _ := c.values.Get(esn0)
		s.vars, s.bindings[ebn0] = s.vars.With(ebn0, value), s.bindings[esn0]
	}
	return s
}

// own returns a text of the scope's flow as it stands in this use.
func (s *scope) own(t text) text {
	t.at.scope = s
	return t
}

// uses lists the sub-flows from the top flow down to this scope.
func (s *scope) uses() []SubFlow {
	if s == nil || s.parent == nil {
		return nil
	}
	return append(s.parent.uses(), SubFlow{s.use.Name, s.use.Spec.Type, s.use.File, s.use.Line})
}

func (s *scope) holds(inner *scope) bool {
	for inner != nil && inner != s {
		inner = inner.parent
	}
	return inner != nil
}

func (s *scope) bind(name string, g given, ok bool) {
	s.vars = append(s.vars, Var{name, g.value})
	// A lone variable of the top flow gets its brackets when its value is filled in.
	compound := words.HasOperator(g.value) && !soleReference.MatchString(g.flat.number)
	s.bindings[name] = binding{g.flat, compound, g.home, !ok}
}

// origin tells a user who set a variable why this line is blamed.
func (g given) origin() string {
	switch {
	case len(g.used) > 0:
		return fmt.Sprintf(" (from %v)", g.used)
	case len(g.local) > 0:
		return fmt.Sprintf(" (from %v)", g.local)
	}
	return ""
}

// isEmptyVariable says that the value may go to a parameter that only some types have.
func (g given) isEmptyVariable() bool { return g.value == "" && len(g.local) > 0 }

// fill fills in a text's variables, and reports a mistake in them as the owner's.
func (c *compiler) fill(t text, owner string) (g given, ok bool) {
	if c.overLimit() {
		return given{text: text{at: t.at}}, false
	}
	g, err := t.at.scope.fill(t, c.values)
	if c.expanded += len(t.value) + max(len(g.value), len(g.flat.text)/4); c.expanded > maxExpanded {
		err = fmt.Errorf("the flow has more than %s, with its aliases and variables written out", words.Size(maxExpanded))
	}
	if err != nil {
		c.problems.add(t.at, "%s: %v", owner, err)
	}
	for _, v := range g.local {
		if t.at.scope.bindings[v.Name].broken {
			return g, false
		}
	}
	return g, err == nil
}

// expand is fill for a text that is not a parameter.
func (c *compiler) expand(t text, owner string) (given, bool) {
	g, ok := c.fill(t, owner)
	if ok && c.standsIn(g) {
		c.refuseStandIn(t.at, owner, "value")
	}
	return g, ok
}

// expandName is expand for a text that decides how the flow is put together.
func (c *compiler) expandName(t text, owner string) (given, bool) {
	g, ok := c.expand(t, owner)
	c.flat.fix(g)
	g.value = g.asText
	return g, ok
}

func (s *scope) fill(t text, top Vars) (g given, err error) {
	g.at, g.home = t.at, s
	if _, g.local, err = s.vars.expand(t.value); err != nil {
		return g, err
	}
	var fits bool
	// ${k} is longer than $k, and than many a value.
	if g.flat.text, fits = substitute(t.value, "$$", 4*maxValue, func(name string) string { return s.bindings[name].text }); !fits {
		return g, errLongValue
	}
	if g.asText, g.used, err = top.expand(g.flat.text); err != nil {
		return g, err
	}
	arithmetic := func(field string) bool { return words.IsArithmetic(top.expandAsNumber(field)) }
	g.flat.number = groupOperands(t.value, "$$", arithmetic, func(name string) (string, bool) {
		return s.bindings[name].number, s.bindings[name].compound
	})
	g.flat.text, g.value = strings.TrimSpace(g.flat.text), top.expandAsNumber(g.flat.number)
	if soleReference.MatchString(t.value) {
		g.home = s.bindings[g.local[0].Name].home
	}
	return g, nil
}
