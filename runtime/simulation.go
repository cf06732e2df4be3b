package runtime

import (
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// stretchesPerJob is how long a job counts each simulated stream. Each job starts
// its streams afresh, so it must be long beside a decoder's delay. The number is
// part of what a seed means.
const stretchesPerJob = 128

// FramesPerJob returns how many frames a simulation gives a worker at a time; it
// is cheapest to resume at a multiple of that. It is 0 for a plan that is no
// simulation: one that measures nothing, or must see all its data in order.
func FramesPerJob(plan *graph.Plan) int64 { return framesPerJob(plan.View()) }

func framesPerJob(p *graph.View) int64 {
	measures := func(n *graph.Node) bool { return n.Spec.Meter != 0 || n.Loop != nil && n.Loop.Until != nil }
	switch {
	case !slices.ContainsFunc(p.Nodes, measures), slices.ContainsFunc(p.Nodes, func(n *graph.Node) bool { return n.Spec.Sequential }):
		return 0
	case !slices.ContainsFunc(p.Edges, func(e *graph.Edge) bool { return e.Signal.Streams > 0 }):
		return graph.Lanes
	case !slices.ContainsFunc(p.Edges, func(e *graph.Edge) bool { return e.Signal.Streams != graph.Lanes }):
		return stretchesPerJob * graph.Lanes
	}
	return 0
}
