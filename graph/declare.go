package graph

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/internal/words"
)

const (
	maxBlocks   = 500
	maxExpanded = 256 << 10
	maxProblems = 100
)

// hopeless says that reading on would only take time.
func (c *compiler) hopeless() bool { return len(c.problems) >= maxProblems || c.expanded > maxExpanded }

// A given is a text of the flow with its variables filled in.
type given struct {
	text
	used Vars
}

// origin tells a user who pinned a variable why this line is blamed.
func (g given) origin() string {
	if len(g.used) == 0 {
		return ""
	}
	return fmt.Sprintf(" (from %v)", g.used)
}

func (c *compiler) expand(t text, owner string) (g given, ok bool) {
	if c.hopeless() {
		return given{}, false
	}
	value, used, err := c.values.expand(t.value)
	if c.expanded += len(t.value) + len(value); c.expanded > maxExpanded {
		err = fmt.Errorf("the flow has more than %s, with its aliases and variables written out", words.Size(maxExpanded))
	}
	if err != nil {
		c.problems.add(t.at, "%s: %v", owner, err)
	}
	return given{text{value, t.at}, used}, err == nil
}

func (c *compiler) declareBlocks() {
	decls := c.Flow.blocks
	if len(decls) == 0 || len(decls) > maxBlocks {
		c.problems.add(place{file: c.Name}, "a flow has from 1 to %d blocks, not %d", maxBlocks, len(decls))
		decls = decls[:min(len(decls), maxBlocks)]
	}
	for _, decl := range decls {
		name := decl.name
		if err := checkName("block", name.value); err != nil {
			c.problems.add(name.at, "%v", err)
		}
		if other := c.byName[name.value]; other != nil {
			c.problems.add(name.at, "%s: line %d already has a block of that name; rename one", name.value, other.at.line)
			continue
		}
		spec, known := c.spec(decl)
		b := newBlock(name.value, spec, name.at)
		b.known, b.broken = known, !known
		if known {
			c.readParams(b, decl.params)
		}
		c.blocks, c.byName[b.Name] = append(c.blocks, b), b
	}
}

func newBlock(name string, spec Spec, at place) *block {
	inputs := len(spec.Inputs)
	return &block{
		Node: &Node{
			Name: name, Spec: spec, File: at.file, Line: at.line,
			In: make([]Signal, inputs), Out: make([]Signal, len(spec.Outputs)),
			Consumes: slices.Repeat([]int{1}, inputs),
		},
		at: at, given: map[string]given{}, values: map[string]value{},
		feeds: make([]*edge, inputs), wants: make([]int, inputs), aligns: make([]int, inputs),
	}
}

func (c *compiler) spec(decl blockDecl) (Spec, bool) {
	name := decl.name.value
	typ, ok := c.expand(decl.typ, name)
	if !ok {
		return Spec{}, false
	}
	spec, err := c.registry.Spec(typ.value)
	if typ.value == "" {
		c.problems.add(typ.at, "%s: it has no type%s; write it as %[1]s: {type: ...}", name, typ.origin())
	} else if err != nil {
		c.problems.add(typ.at, "%s: type%s: %v", name, typ.origin(), err)
	}
	return spec, err == nil
}

func (c *compiler) readParams(b *block, decls []paramDecl) {
	var names []string
	for _, param := range b.Spec.Params {
		names = append(names, param.Name)
	}
	for _, decl := range decls {
		g, ok := c.expand(decl.text, b.Name)
		switch {
		case !ok:
			b.broken = true
		case slices.Contains(names, decl.name):
			b.given[decl.name] = g
		case g.value != "" || len(g.used) == 0:
			// An empty variable may go to a parameter that only some types have.
			c.fail(b, decl.at, "%v", words.Unknown("parameter", decl.name, names))
		}
	}
	misspelt := b.broken
	for _, param := range b.Spec.Params {
		switch g := b.given[param.Name]; {
		case g.value != "":
			c.setParam(b, param, g.value)
		case param.Default != "":
			c.setParam(b, param, param.Default)
		case param.Required && !param.Inherit && !misspelt:
			c.missing(b, param)
		}
	}
}

func (c *compiler) setParam(b *block, param Param, text string) {
	v, err := param.parse(text)
	if err != nil {
		c.failParam(b, &ParamError{param.Name, err})
	}
	b.values[param.Name] = v
}

func (c *compiler) missing(b *block, param Param) {
	if g := b.given[param.Name]; len(g.used) > 0 {
		c.fail(b, g.at, "the variable %s has no value; set it with %[1]s=... (%s)", g.used[0].Name, param.Help)
		return
	}
	c.fail(b, b.at, "the parameter %q is missing; add it (%s)", param.Name, param.Help)
}

// inherit fills the parameters that travel along the edges.
func (c *compiler) inherit(b *block) {
	for _, param := range b.Spec.Params {
		if !param.Inherit || b.given[param.Name].value != "" {
			continue
		}
		if len(b.In) > 0 && b.In[0].Tag(param.Name) != "" {
			c.setParam(b, param, b.In[0].Tag(param.Name))
		} else if param.Required && param.Default == "" {
			c.missing(b, param)
		}
	}
}

func (c *compiler) fail(b *block, at place, format string, args ...any) {
	b.broken = true
	c.problems.add(at, "%s: %s", b.Name, fmt.Sprintf(format, args...))
}

func (c *compiler) failParam(b *block, err *ParamError) {
	g, ok := b.given[err.Param]
	if !ok {
		g.at = b.at
	}
	c.fail(b, g.at, "%s%s: %v", err.Param, g.origin(), err.Err)
}
