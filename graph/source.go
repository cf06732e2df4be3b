package graph

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

// A parsedFile is a flow's text, with what it says of the fields that a program may set.
type parsedFile struct {
	source []byte
	about  string
	sweep  []Axis
	stop   Stop
}

// Source returns a flow file that [Parse] reads as this flow, as a journal stores it
// and a cluster's workers get it. That is the very text of a flow that was parsed
// and not changed since. After [Flow.Include] it holds every sub-flow under the key
// parts, so it needs no other file, and no registry's parts.
func (f *Flow) Source() []byte {
	sameAxis := func(a, b Axis) bool { return a.Var == b.Var && slices.Equal(a.Values, b.Values) }
	if p := f.parsed; p != nil && p.about == f.About && p.stop == f.Stop && slices.EqualFunc(p.sweep, f.Sweep, sameAxis) {
		return slices.Clone(p.source)
	}
	root := f.node()
	root.add("sweep", sweepNode(f.Sweep))
	root.add("stop", stopNode(f.Stop))
	root.add("parts", f.partsNode())
	// The nodes hold only valid text, which leaves the encoder no cause to fail.
	source, _ := yaml.Dump(root.Node, yaml.WithIndent(2), yaml.WithCompactSeqIndent(false), yaml.WithLineWidth(-1))
	// Parse takes a no-break space for a plain one, unless it is escaped.
	return bytes.ReplaceAll(source, []byte("\u00a0"), []byte(`\_`))
}

// A collection is a YAML mapping or list that is being written.
type collection struct{ *yaml.Node }

func mapping(style yaml.Style) collection {
	return collection{&yaml.Node{Kind: yaml.MappingNode, Style: style}}
}

func list(style yaml.Style, values ...string) collection {
	c := collection{&yaml.Node{Kind: yaml.SequenceNode, Style: style}}
	for _, value := range values {
		c.Content = append(c.Content, scalarNode(value))
	}
	return c
}

// add leaves out an empty collection.
func (c collection) add(key string, value collection) {
	if len(value.Content) > 0 {
		c.Content = append(c.Content, scalarNode(key), value.Node)
	}
}

func (c collection) set(key, value string) {
	c.Content = append(c.Content, scalarNode(key), scalarNode(value))
}

var needsQuotes = regexp.MustCompile(`^(|~|(?i:null))$|[^ -~]`)

// scalarNode has no tag, so that a number is written without quotes.
func scalarNode(value string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: strings.ToValidUTF8(value, "\uFFFD")}
	if needsQuotes.MatchString(value) {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

func valuesOf(texts []text) (values []string) {
	for _, t := range texts {
		values = append(values, t.value)
	}
	return values
}

// node writes what a flow has in common with a part.
func (f *Flow) node() collection {
	root := mapping(0)
	if !f.inline {
		root.set("version", strconv.Itoa(fileVersion))
	}
	if f.About != "" {
		root.set("about", f.About)
	}
	root.add("inputs", portsNode(f.inputs))
	root.add("outputs", portsNode(f.outputs))
	vars, blocks, feedback := mapping(0), mapping(0), list(0)
	for _, v := range f.vars {
		vars.set(v.Name, v.Value)
	}
	for _, decl := range f.blocks {
		block := mapping(yaml.FlowStyle)
		block.set("type", decl.typ.value)
		for _, param := range decl.params {
			block.set(param.name, param.value)
		}
		blocks.add(decl.name.value, block)
	}
	for _, decl := range f.feedback {
		entry := mapping(yaml.FlowStyle)
		for _, field := range decl.fields() {
			if field.value != "" {
				entry.set(field.key, field.value)
			}
		}
		feedback.Content = append(feedback.Content, entry.Node)
	}
	root.add("vars", vars)
	root.add("blocks", blocks)
	root.add("edges", list(0, valuesOf(f.chains)...))
	root.add("feedback", feedback)
	return root
}

func portsNode(decls []portDecl) collection {
	ports := mapping(0)
	for _, decl := range decls {
		switch inner := list(yaml.FlowStyle, valuesOf(decl.inner)...); {
		case decl.optional:
			port := mapping(yaml.FlowStyle)
			port.add("to", inner)
			port.set("optional", "on")
			ports.add(decl.name.value, port)
		case len(decl.inner) == 1:
			ports.set(decl.name.value, decl.inner[0].value)
		default:
			ports.add(decl.name.value, inner)
		}
	}
	return ports
}

func (f *Flow) partsNode() collection {
	parts := mapping(0)
	for _, p := range f.parts {
		if p.flow != nil {
			node := p.flow.node()
			node.add("parts", p.flow.partsNode())
			parts.add(p.name, node)
		}
	}
	return parts
}

func sweepNode(axes []Axis) collection {
	sweep := mapping(0)
	for _, axis := range axes {
		sweep.add(axis.Var, list(yaml.FlowStyle, axis.Values...))
	}
	return sweep
}

func stopNode(stop Stop) collection {
	limits := mapping(yaml.FlowStyle)
	if stop.Errors != 0 {
		limits.set("errors", strconv.FormatInt(stop.Errors, 10))
	}
	if stop.Frames != 0 {
		limits.set("frames", strconv.FormatInt(stop.Frames, 10))
	}
	if stop.Time != 0 {
		limits.set("time", stop.Time.String())
	}
	return limits
}
