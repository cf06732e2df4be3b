// Package reference describes block types from their specs: on a terminal, in
// the manual and to editors.
package reference

import (
	"fmt"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/words"
)

// Specs returns a registry's block types in the order of their names, then its parts.
func Specs(registry graph.Registry) (specs []graph.Spec) {
	for _, name := range registry.Types() {
		spec, _ := registry.Spec(name) // the name is the registry's own
		specs = append(specs, spec)
	}
	for _, name := range registry.Parts() {
		part, _ := registry.Part(name) // likewise
		specs = append(specs, part.Spec(registry))
	}
	return specs
}

func isPart(spec graph.Spec) bool { return spec.Setup == nil }

// Find returns the spec of a type, named in any letter case.
func Find(specs []graph.Spec, name string) (graph.Spec, error) {
	var names []string
	for _, spec := range specs {
		if strings.EqualFold(spec.Type, name) {
			return spec, nil
		}
		names = append(names, spec.Type)
	}
	return graph.Spec{}, words.Unknown("block type", name, names)
}

// List returns a line for each type.
func List(specs []graph.Spec) string {
	var out strings.Builder
	for _, spec := range specs {
		fmt.Fprintf(&out, "%-20s %s\n", spec.Type, summary(spec))
	}
	return out.String()
}

func summary(spec graph.Spec) string {
	line, _, _ := strings.Cut(spec.About, "\n")
	if isPart(spec) {
		return strings.TrimSpace("A sub-flow. " + line)
	}
	return line
}

// An entry is a port, a parameter, a tag or an attribute.
type entry struct{ role, name, takes, help string }

func entries(spec graph.Spec) (all []entry) {
	for _, port := range spec.Inputs {
		takes := port.Kind.String()
		if port.Optional {
			takes += "; optional"
		}
		all = append(all, entry{"input", port.Name, takes, port.Help})
	}
	for _, port := range spec.Outputs {
		all = append(all, entry{"output", port.Name, port.Kind.String(), port.Help})
	}
	for _, param := range spec.Params {
		all = append(all, entry{"parameter", param.Name, values(spec, param), param.Help})
	}
	for _, tag := range spec.Tags {
		all = append(all, entry{"tag", tag.Name, "holds " + tag.Scope.String(), tag.Help})
	}
	for _, attribute := range spec.Attributes {
		all = append(all, entry{"attribute", attribute.Name, attribute.Type.String(), attribute.Help})
	}
	return all
}

// values words what a parameter takes, and what it is if not given.
func values(spec graph.Spec, p graph.Param) string {
	takes := p.Type.String()
	switch {
	case isPart(spec):
		takes = "a variable" // the blocks that it goes to check it
	case len(p.Choices) > 0:
		takes = words.Or(p.Choices)
	case p.Min != 0 || p.Max != 0:
		takes += fmt.Sprintf(" from %.10g to %.10g", p.Min, p.Max)
	}
	switch {
	case p.Inherit && p.Default != "":
		return takes + "; as upstream, else " + p.Default
	case p.Inherit:
		return takes + "; as upstream by default"
	case p.Default != "":
		return takes + "; default " + p.Default
	case p.Required:
		return takes + "; required"
	}
	return takes
}

// about adds what the inputs may be, unless a paragraph of the spec says so.
func about(spec graph.Spec) string {
	switch {
	case isPart(spec):
		return fmt.Sprintf("%s\n\nIt is a sub-flow, whose blocks `flowrun show %s` prints.", spec.About, spec.Type)
	case len(spec.Inputs) == 0 || strings.Contains(spec.About, "\n\nTakes "):
		return spec.About
	case spec.TakesStreams:
		return spec.About + "\n\nTakes frames or streams."
	default:
		return spec.About + "\n\nTakes frames."
	}
}

// Text describes one type for a terminal.
func Text(spec graph.Spec) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s: %s\n", spec.Type, about(spec))
	role := ""
	for _, e := range entries(spec) {
		if e.role != role {
			role = e.role
			fmt.Fprintf(&out, "\n%ss:\n", role)
		}
		fmt.Fprintf(&out, "  %s (%s)\n      %s\n", e.name, e.takes, e.help)
	}
	return out.String()
}

// Markdown returns the manual's page.
func Markdown(specs []graph.Spec) string {
	var out strings.Builder
	cell := strings.NewReplacer("|", `\|`, "\n", " ").Replace
	out.WriteString("# Blocks\n\nThis page is generated from the blocks' specs. `flowrun blocks TYPE` prints the same. A *tag* is a fact that a block puts on its outputs, and that a parameter of the same name downstream takes. An *attribute* is a number that it gives each frame.\n\n| type | |\n|---|---|\n")
	for _, spec := range specs {
		fmt.Fprintf(&out, "| [`%s`](#%[1]s) | %s |\n", spec.Type, cell(summary(spec)))
	}
	for _, spec := range specs {
		fmt.Fprintf(&out, "\n## %s\n\n%s\n\n| | name | values | meaning |\n|---|---|---|---|\n", spec.Type, about(spec))
		for _, e := range entries(spec) {
			fmt.Fprintf(&out, "| %s | `%s` | %s | %s |\n", e.role, e.name, cell(e.takes), cell(e.help))
		}
	}
	return out.String()
}
