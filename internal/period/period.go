// Package period runs a loop of streams on the period schedule of de Andrade and
// Portugheis: as each period arrives, one instance of each block works through
// all the iterations, each further behind, over ring buffers that they share.
package period

import (
	"slices"
	"strconv"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/compiled"
)

// Collapse returns a plan in which each loop of streams is one ordinary block.
// Its outputs keep their indices: they come late, and the rest at the end of
// the stream. The error, for a loop that cannot be scheduled, is of type
// [graph.Problems].
func Collapse(plan *graph.Plan) (*graph.Plan, error) {
	for _, loop := range streamLoops(plan) {
		s, err := derive(plan, loop)
		if err != nil {
			return nil, err
		}
		plan = s.collapse(plan, loop)
	}
	return plan, nil
}

func streamLoops(plan *graph.Plan) []*compiled.Loop {
	var loops []*compiled.Loop
	for _, e := range compiled.Of(plan).Edges {
		if e.Feedback && e.Signal.Streams > 0 && !slices.Contains(loops, e.To.Loop) {
			loops = append(loops, e.To.Loop)
		}
	}
	return loops
}

func (s *schedule) collapse(plan *graph.Plan, loop *compiled.Loop) *graph.Plan {
	node := s.node()
	clone, collapsed := compiled.Clone(plan)
	collapsed.Loops = slices.DeleteFunc(collapsed.Loops, func(l *compiled.Loop) bool { return l == loop })
	collapsed.Edges = nil
	for _, old := range compiled.Of(plan).Edges {
		e := *old
		switch from, to := s.stage(e.From), s.stage(e.To); {
		case from != nil && to != nil:
			continue
		case from != nil:
			e.From, e.Output = node, slices.Index(s.outputs, from.out[e.Output])
		case to != nil:
			e.To, e.Input = node, slices.Index(s.inputs, to.in[e.Input].wire)
		}
		collapsed.Edges = append(collapsed.Edges, &e)
	}
	collapsed.Nodes = nil
	var place func(*compiled.Node)
	place = func(n *compiled.Node) {
		if s.stage(n) != nil {
			n = node
		}
		if slices.Contains(collapsed.Nodes, n) {
			return
		}
		for _, e := range collapsed.Edges {
			if e.To == n && !e.Feedback {
				place(e.From)
			}
		}
		collapsed.Nodes = append(collapsed.Nodes, n)
	}
	for _, n := range compiled.Of(plan).Nodes {
		place(n)
	}
	return clone
}

// node returns the block that stands for the loop.
func (s *schedule) node() *compiled.Node {
	n := *s.stages[0].Node // for its place in the flow file
	n.Name, n.Loop, n.Law, n.Module = s.name(), nil, nil, nil
	n.In, n.Out, n.Consumes = nil, nil, nil
	n.Spec = graph.Spec{Type: "loop", About: "A loop of streams on the period schedule.", TakesStreams: true}
	for i, w := range s.inputs {
		n.Spec.Inputs = append(n.Spec.Inputs, graph.Port{Name: "in" + strconv.Itoa(i), Kind: graph.LLRs})
		n.In, n.Consumes = append(n.In, w.signal), append(n.Consumes, w.width)
	}
	for i, w := range s.outputs {
		n.Spec.Outputs = append(n.Spec.Outputs, graph.Port{Name: "out" + strconv.Itoa(i), Kind: graph.LLRs})
		n.Out = append(n.Out, w.signal)
	}
	n.Delay = (s.delay(s.outputs[0]) + s.step - 1) * s.outputs[0].width
	n.Memory = s.ringBytes + s.moduleBytes
	n.Make = func(*graph.Env) (graph.Block, error) { return newScheduler(s, 0) }
	return &n
}

// name joins those of the modules.
func (s *schedule) name() string {
	var names []string
	for _, st := range s.stages {
		if st.Module != nil {
			names = append(names, st.Name)
		}
	}
	return strings.Join(names, "+")
}
