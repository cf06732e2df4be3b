package graph

import (
	"regexp"
	"slices"
	"strings"
)

// A flatFlow is what the compiler notes in order to write the flow without sub-flows.
type flatFlow struct {
	blocks   map[*block]*blockDecl
	edges    []flatEdge // in the order in which they were joined
	feedback map[*feedback]flatFeedback
	// fixed holds the variables that decide how the flow is put together.
	fixed map[string]bool
}

type flatEdge struct {
	*edge
	fromName, toName string
}

type flatFeedback struct {
	feedbackDecl
	// test is the block that until names, unless early_stop is off whatever the variables are.
	test *block
}

func newFlatFlow() flatFlow {
	return flatFlow{blocks: map[*block]*blockDecl{}, feedback: map[*feedback]flatFeedback{}, fixed: map[string]bool{}}
}

func (f *flatFlow) fix(g given) {
	for _, v := range g.used {
		f.fixed[v.Name] = true
	}
}

// set gives a parameter a value in place of any that it has, unless that is empty.
func (d *blockDecl) set(name, value string) {
	if value != "" {
		d.params = slices.DeleteFunc(d.params, func(p paramDecl) bool { return p.name == name })
		d.params = append(d.params, paramDecl{name, text{value: shortReferences(value)}})
	}
}

var bracedReference = regexp.MustCompile(`\$\$|\$\{(` + variablePattern + `)\}\w?`)

// shortReferences writes ${k} as $k wherever that means the same.
func shortReferences(text string) string {
	return bracedReference.ReplaceAllStringFunc(text, func(match string) string {
		if strings.HasSuffix(match, "}") {
			return "$" + match[2:len(match)-1]
		}
		return match
	})
}

// inputName and outputName leave out a port that the flow left out, since a variable
// may choose a type whose ports have other names.
func (e end) inputName() string  { return e.name(e.block.Spec.Inputs[e.input]) }
func (e end) outputName() string { return e.name(e.block.Spec.Outputs[e.output]) }

func (e end) name(port Port) string {
	if e.port == port.Name {
		return e.block.Name + "." + e.port
	}
	return e.block.Name
}

func (w *wiring) recordFeedback(fb *feedback, decl feedbackDecl) {
	var flat flatFeedback
	switchable := false
	for i, field := range decl.fields() {
		g, _ := w.fill(*field.text, "feedback")
		flat.fields()[i].value = shortReferences(g.flat.number)
		port, isPort := w.named[g.text]
		if isPort {
			flat.fields()[i].value = port.flatName
		}
		if isPort || field.text == &decl.until {
			w.flat.fix(g)
		}
		switch field.text {
		case &decl.earlyStop:
			switchable = len(g.used) > 0
		case &decl.until:
			flat.test = port.block
		}
	}
	if fb.until.block == nil && !switchable && flat.test != nil && flat.test.at.scope.parent != nil {
		flat.test, flat.until.value, flat.earlyStop.value = nil, "", ""
	}
	w.flat.feedback[fb] = flat
}

// Expand returns the flow with the blocks of its sub-flows in their place, under
// the names that they have in a plan, so that it gives the same counts. The pinned
// values become defaults. A variable that decides how the flow is put together, as
// one that names a part does, is replaced by its value. The error is of type [Problems].
func (f *Flow) Expand(registry Registry, pinned ...Var) (*Flow, error) {
	c := newCompiler(f, registry, pinned, nil)
	c.flatten()
	fixed := c.flat.fixed
	flat := &Flow{Name: f.Name, About: f.About, Stop: f.Stop}
	for _, axis := range cloneAxes(c.Sweep) {
		switch {
		case Vars(pinned).index(axis.Var) >= 0:
		case fixed[axis.Var]:
			c.problems.add(location{file: f.Name}, "sweep: %s decides how the flow is put together, so no one flat flow serves all its values; pin it", axis.Var)
		default:
			flat.Sweep = append(flat.Sweep, axis)
		}
	}
	if len(c.problems) == 0 {
		c = newCompiler(f, registry, pinned, fixed)
		c.flatten()
	}
	if len(c.problems) > 0 {
		return nil, c.problems.err()
	}
	flat.vars = slices.DeleteFunc(slices.Clone(c.values), func(v Var) bool { return fixed[v.Name] })
	c.writeFlat(flat)
	// Reading it back gives each declaration the line that it has in Source.
	parsed, err := Parse(f.Name, flat.Source())
	if err == nil {
		parsed.Sealed = f.Sealed
	}
	return parsed, err
}

func (c *compiler) writeFlat(flat *Flow) {
	kept := blockSet{}
	for _, b := range c.blocks {
		decl := *c.flat.blocks[b]
		decl.typ.value = shortReferences(decl.typ.value)
		flat.blocks, kept[b] = append(flat.blocks, decl), true
	}
	leaving := map[*block][]flatEdge{}
	for _, e := range c.flat.edges {
		switch {
		case !kept[e.from] || !kept[e.to]:
		case e.feedback == nil:
			leaving[e.from] = append(leaving[e.from], e)
		default:
			fb := c.flat.feedback[e.feedback]
			if fb.edge.value = e.fromName + " -> " + e.toName; fb.test != nil && !kept[fb.test] {
				fb.until.value = ""
			}
			flat.feedback = append(flat.feedback, fb.feedbackDecl)
		}
	}
	// Each chain follows the data as far as it can. A block's edges keep their order.
	for _, start := range c.blocks {
		for len(leaving[start]) > 0 {
			chain := []string{leaving[start][0].fromName}
			for b := start; len(leaving[b]) > 0 && leaving[b][0].fromName == chain[len(chain)-1]; {
				e := leaving[b][0]
				leaving[b], chain, b = leaving[b][1:], append(chain, e.toName), e.to
			}
			flat.chains = append(flat.chains, text{value: strings.Join(chain, " -> ")})
		}
	}
}
