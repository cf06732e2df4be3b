// Package diagram draws a plan in the languages of Graphviz and Mermaid.
package diagram

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/softflow-fec/softflow/graph"
)

// A language says how each part of a drawing is written. Nodes go by their
// index, so that no user's name is ever read as syntax.
type language struct {
	begin, end              string
	beginLoop, beginSubFlow string // takes an index and a label
	endCluster              string
	node                    string // an index and a label
	edge, feedback          string // two indices and a label
	newline                 string
	escape                  func(rune) string
}

// DOT returns the plan as Graphviz reads it.
func DOT(view *graph.View) string {
	return draw(view, language{
		begin:        "digraph {\n  node [shape=box, style=rounded];\n  edge [fontsize=10];\n",
		end:          "}\n",
		beginLoop:    "  subgraph cluster_%d {\n  label=\"%s\";\n",
		beginSubFlow: "  subgraph cluster_%d {\n  label=\"%s\";\n  style=rounded;\n  color=gray50;\n",
		endCluster:   "  }\n",
		node:         "  n%d [label=\"%s\"];\n",
		edge:         "  n%d -> n%d [label=\"%s\"];\n",
		feedback:     "  n%d -> n%d [label=\"%s\", style=dashed, constraint=false];\n",
		newline:      `\n`,
		escape:       func(r rune) string { return fmt.Sprintf("&#%d;", r) },
	})
}

// Mermaid returns the plan as a Mermaid flowchart.
func Mermaid(view *graph.View) string {
	return draw(view, language{
		begin:        "flowchart TD\n",
		beginLoop:    "  subgraph loop%d [\"%s\"]\n",
		beginSubFlow: "  subgraph part%d [\"%s\"]\n",
		endCluster:   "  end\n",
		node:         "  n%d(\"%s\")\n",
		edge:         "  n%d -->|\"%[3]s\"| n%[2]d\n",
		feedback:     "  n%d -.->|\"%[3]s\"| n%[2]d\n",
		newline:      "<br>",
		escape:       func(r rune) string { return fmt.Sprintf("#%d;", r) },
	})
}

func draw(parts *graph.View, l language) string {
	var out strings.Builder
	clusters := 0
	var drawInside func(nodes []*graph.Node, groups []group)
	drawInside = func(nodes []*graph.Node, groups []group) {
		loose, boxes := divide(nodes, groups)
		for _, node := range loose {
			fmt.Fprintf(&out, l.node, slices.Index(parts.Nodes, node), l.label(node.Name, node.Spec.Type, channel(node.Channel)))
		}
		for _, box := range boxes {
			begin := l.beginLoop
			if box.subFlow {
				begin = l.beginSubFlow
			}
			fmt.Fprintf(&out, begin, clusters, l.label(box.title, box.subtitle))
			clusters++
			drawInside(box.nodes, box.inner)
			out.WriteString(l.endCluster)
		}
	}
	out.WriteString(l.begin)
	drawInside(parts.Nodes, groupsOf(parts))
	for _, e := range parts.Edges {
		format := l.edge
		if e.Feedback {
			format = l.feedback
		}
		fmt.Fprintf(&out, format, slices.Index(parts.Nodes, e.From), slices.Index(parts.Nodes, e.To), l.label(ports(e), e.Signal.String()))
	}
	return out.String() + l.end
}

func title(loop *graph.Loop) string {
	text := fmt.Sprintf("%d iterations", loop.Iterations)
	if loop.Resends {
		text = fmt.Sprintf("%d rounds", loop.Iterations)
	}
	if loop.Until != nil {
		text = "until " + loop.Until.Name + ", at most " + text
	}
	return text
}

func channel(c graph.Channel) string {
	var parts []string
	if decibels, known := c.EsN0dB(); known {
		parts = append(parts, fmt.Sprintf("esn0_db %.4g", decibels))
	}
	if c.CodeRate > 0 {
		parts = append(parts, fmt.Sprintf("code_rate %.4g", c.CodeRate))
	}
	return strings.Join(parts, ", ")
}

// ports names an edge's ends where a block has several.
func ports(e *graph.Edge) string {
	var from, to string
	if outputs := e.From.Spec.Outputs; len(outputs) > 1 {
		from = outputs[e.Output].Name
	}
	if inputs := e.To.Spec.Inputs; len(inputs) > 1 {
		to = "to " + inputs[e.Input].Name
	}
	return strings.TrimSpace(from + " " + to)
}

func (l language) label(lines ...string) string {
	var out strings.Builder
	for _, line := range lines {
		if line != "" && out.Len() > 0 {
			out.WriteString(l.newline)
		}
		for _, r := range line {
			if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune(" _-.,", r) {
				out.WriteRune(r)
			} else {
				out.WriteString(l.escape(r))
			}
		}
	}
	return out.String()
}
