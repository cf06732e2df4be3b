// Package compiled shows the inside of a [graph.Plan] to the packages that run,
// draw and store one. Other modules cannot see it, so it is free to change.
package compiled

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/compiled/generic"
)

// Node is a block in a plan.
type Node = generic.Node[graph.Spec, graph.Maker, graph.Signal, graph.IndexLaw, graph.WindowModule]

// Edge joins an output to an input.
type Edge = generic.Edge[Node, graph.Signal]

// Loop is a cycle that feedback edges close.
type Loop = generic.Loop[Node]

// Parts are what a plan consists of.
type Parts = generic.Parts[Node, graph.Signal]

// Of returns a plan's own parts. A plan may be running, so only those of a [Clone]
// may be changed.
func Of(plan *graph.Plan) *Parts { return generic.Open[Parts](plan) }

// Clone returns a plan with lists of its own, of the same nodes, edges and loops.
func Clone(plan *graph.Plan) (*graph.Plan, *Parts) {
	clone := *plan
	p := Of(&clone)
	p.Nodes, p.Edges, p.Loops = slices.Clone(p.Nodes), slices.Clone(p.Edges), slices.Clone(p.Loops)
	return &clone, p
}

// Errorf returns [graph.Problems] that blame a block, at the line that declares it.
func Errorf(n *Node, format string, args ...any) error {
	return graph.Problems{{File: n.File, Line: n.Line, Message: n.Name + ": " + fmt.Sprintf(format, args...)}}
}

// Reads reports whether a block reads the given place; see [graph.Setup.Reads].
func Reads(plan *graph.Plan, place string) bool {
	return slices.ContainsFunc(Of(plan).Nodes, func(n *Node) bool { return slices.Contains(n.Reads, place) })
}

// Writes is [Reads] for output.
func Writes(plan *graph.Plan, place string) bool {
	return slices.ContainsFunc(Of(plan).Nodes, func(n *Node) bool { return slices.Contains(n.Writes, place) })
}
