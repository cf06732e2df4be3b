package runtime

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/words"
)

// Tap lets a program see what crosses an edge. It changes no result.
type Tap struct {
	// Output is named as by [graph.Edge.Source], such as "dec1.extrinsic".
	Output string
	// Make makes a block of one input and no output, for each worker. In a loop of
	// frames it is called in every iteration of every loop round the output's block,
	// and in a loop of streams it gets the last. The run waits for it.
	Make graph.Maker
}

// attach adds a block for each tap whose output the view has, and returns the others.
func attach(view *graph.View, taps []Tap) (left []Tap) {
	for _, tap := range taps {
		i := slices.IndexFunc(view.Edges, func(e *graph.Edge) bool { return e.Source() == tap.Output })
		if i < 0 {
			left = append(left, tap)
			continue
		}
		e := view.Edges[i]
		node := &graph.Node{
			Name: tap.Output, Make: tap.Make, File: e.From.File, Line: e.From.Line,
			Spec: graph.Spec{Type: "tap", Inputs: []graph.Port{{Name: "in", Kind: e.Signal.Kind}}},
			In:   []graph.Signal{e.Signal}, Consumes: []int{1},
		}
		if isFramed(e.Signal) {
			node.Loop = e.From.Loop
		}
		view.Nodes = append(view.Nodes, node)
		view.Edges = append(view.Edges, &graph.Edge{From: e.From, Output: e.Output, To: node, Signal: e.Signal})
	}
	return left
}

func unknownOutput(view *graph.View, name string) error {
	for _, node := range view.Nodes {
		if slices.ContainsFunc(node.Spec.Outputs, func(p graph.Port) bool { return node.Name+"."+p.Name == name }) {
			return fmt.Errorf("no edge leaves %s in this plan, so there is nothing to tap; connect it to a block such as a probe", name)
		}
	}
	var outputs []string
	for _, e := range view.Edges {
		outputs = append(outputs, e.Source())
	}
	return words.Unknown("output to tap", name, slices.Compact(outputs))
}
