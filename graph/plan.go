package graph

import "github.com/softflow-fec/softflow/internal/compiled/generic"

// Plan is a flow that has been checked, with its variables filled in, for package
// runtime to run. It must not be changed, and may be run many times, also at once.
type Plan struct {
	Name string
	Vars Vars // all the flow's, with the values that they have here
	// Channel is that of a simulation. Of several it has what they agree on, or
	// those that the variable ebn0 or esn0 sets.
	Channel Channel
	hiddenParts
}

// The same types as in package compiled, which imports this one.
type (
	planNode    = generic.Node[Spec, Maker, Signal, IndexLaw, WindowModule]
	planEdge    = generic.Edge[planNode, Signal]
	planLoop    = generic.Loop[planNode]
	planParts   = generic.Parts[planNode, Signal]
	hiddenParts = generic.Hidden[planParts]
)
