// Package blocktest tests one block without a graph or goroutines. It gives the block's
// Setup and Work what the compiler and the runtime would, and returns what comes out as
// plain numbers. [Block.Check] also tries the rules that every block must keep.
//
// The block stands in no loop, so each call is iteration 0 of 1.
package blocktest

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/graph"
)

// Block is a block type with its parameters.
type Block struct {
	Spec   graph.Spec
	Params graph.Params
	// Outputs names those that are connected; nil stands for all.
	Outputs []string
	// Calls is the most times that a block without inputs is called; 0 stands for 1.
	Calls int
}

// Result is what a block has given.
type Result struct {
	Out      Ports
	Readings []graph.Reading
}

// Run feeds a new instance of the block with the data, by the names of its inputs, and
// closes it. Frames go in full batches. Streams go in their pieces, cut down to whole
// steps, and end with a call that has [graph.Call.End] and any part of a step.
//
// The error is that of the block's Setup, Maker, Work or Close, or says that it changed an
// input or misused the call. With an error, the result holds what came out before.
// A panic of the Maker or of Work is not caught, so that the test shows its stack.
func (b Block) Run(in Ports) (Result, error) {
	node, err := b.compile(in)
	if err != nil {
		return Result{}, err
	}
	return b.run(node, in, conditions{})
}

func (b Block) outputs() []string {
	if b.Outputs != nil {
		return b.Outputs
	}
	var all []string
	for _, port := range b.Spec.Outputs {
		all = append(all, port.Name)
	}
	return all
}

// compile has the compiler set the block up between stand-ins for its neighbours.
func (b Block) compile(in Ports) (*graph.Node, error) {
	const name = "block"
	flow, specs := graph.New("test").Add(name, b.Spec.Type, b.Params), []graph.Spec{b.Spec}
	attach := func(spec graph.Spec, from, to string) {
		specs = append(specs, spec)
		flow.Add(spec.Type, spec.Type, nil).Connect(from + " -> " + to)
	}
	for _, port := range slices.Sorted(maps.Keys(in)) {
		attach(Feed("feed_"+port, in[port]), "feed_"+port, name+"."+port)
	}
	for _, port := range b.outputs() {
		// This sink takes either format, so that it does not sway the block's choice.
		sink := Capture("capture_"+port, nil)
		setUp := sink.Setup
		sink.Setup = func(s *graph.Setup) (graph.Maker, error) {
			s.AllowFixed()
			return setUp(s)
		}
		attach(sink, name+"."+port, sink.Type)
	}
	registry, err := graph.Registry{}.With(specs...)
	if err != nil {
		return nil, err
	}
	plan, err := flow.Compile(registry)
	if err != nil {
		return nil, err
	}
	for _, node := range plan.View().Nodes {
		if node.Name == name {
			return node, nil
		}
	}
	return nil, fmt.Errorf("nothing reads the block; the connected outputs are [%s]", strings.Join(b.outputs(), ", "))
}
