package runtime

import (
	"slices"

	"github.com/softflow-fec/softflow/graph"
)

// A lastSet says which of the loops round a block are in their last iteration. It
// has a bit for each level, and is 0 outside all loops.
type lastSet uint8

func lastOf(loop *graph.Loop) lastSet { return 1 << (loop.Level - 1) }

// A route is the path from an output to one of its readers: out of the loops
// round its block, as far as the loop that it stays within.
type route struct {
	from   *graph.Node
	output int
	within *graph.Loop // nil if it leaves them all
	// to is the block that reads it in the same iteration. It is nil if the loop
	// itself does, to go on to the next: as feedback, or as its test.
	to *graph.Node
}

func forwardRoute(e *graph.Edge) route {
	within := e.From.Loop
	for !within.Contains(e.To.Loop) {
		within = within.Outer
	}
	return route{e.From, e.Output, within, e.To}
}

func feedbackRoute(e *graph.Edge, loop *graph.Loop) route { return route{e.From, e.Output, loop, nil} }
func untilRoute(loop *graph.Loop) route                   { return route{loop.Until, loop.UntilOutput, loop, nil} }

// isCarried reports whether a loop starts from the feedback that it ended with.
// That is then feedback of the loop round it, too.
func isCarried(loop *graph.Loop) bool { return loop.Outer != nil && loop.Outer.Carries }

// routes returns those of all a block's outputs.
func (s *station) routes() (routes []route) {
	for _, e := range s.readers {
		if !e.Feedback {
			routes = append(routes, forwardRoute(e))
			continue
		}
		loop := e.Closes()
		for routes = append(routes, feedbackRoute(e, loop)); isCarried(loop); loop = loop.Outer {
			routes = append(routes, feedbackRoute(e, loop.Outer))
		}
	}
	for loop := s.Loop; loop != nil; loop = loop.Outer {
		if loop.Until == s.Node {
			routes = append(routes, untilRoute(loop))
		}
	}
	return routes
}

// needs reports whether a route must carry data, from the point where it is
// directly inside the given loop.
func (l *layout) needs(r route, inside *graph.Loop, last lastSet) bool {
	for loop := inside; loop != r.within; loop = loop.Outer {
		if last&lastOf(loop) == 0 && loop.Until == nil {
			return false // no frame leaves that loop yet
		}
	}
	switch {
	case r.to == nil:
		return last&lastOf(r.within) == 0
	case r.within == nil || r.to.Loop != r.within:
		return true // a loop takes all its inputs
	default:
		return l.stations[r.to].wanted[last&^(lastOf(r.within)-1)] != nil
	}
}

// findWanted fills in each station's wanted, against the flow of data.
func (l *layout) findWanted() {
	for _, node := range slices.Backward(l.Nodes) {
		s, cases := l.stations[node], []lastSet{0}
		for loop := node.Loop; loop != nil; loop = loop.Outer {
			for _, last := range cases {
				cases = append(cases, last|lastOf(loop))
			}
		}
		routes := s.routes()
		for _, last := range cases {
			wanted := make([]bool, len(node.Out))
			for _, r := range routes {
				wanted[r.output] = wanted[r.output] || l.needs(r, node.Loop, last)
			}
			if len(wanted) == 0 || node.Spec.Meter != 0 || len(node.Writes) > 0 || slices.Contains(wanted, true) {
				s.wanted[last] = wanted
			}
		}
	}
}
