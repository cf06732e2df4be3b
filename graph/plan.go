package graph

import (
	"fmt"
	"maps"
	"slices"
)

// Plan is a flow that has been checked, with its variables filled in, for package
// runtime to run. It must not be changed, and may be run many times, also at once.
type Plan struct {
	Name string
	Vars Vars // all the flow's, with the values that they have here
	// Channel is that of a simulation. Of several it has what they agree on, or
	// those that the variable ebn0 or esn0 sets.
	Channel Channel

	view View
}

// View is the inside of a [Plan]. It holds only the blocks whose work reaches an
// end, and the conversions between number formats as blocks of their own.
type View struct {
	Nodes []*Node // each after those that feed it, feedback aside
	Edges []*Edge
	Loops []*Loop
	// Settings is the flow with its variables filled in: each block's type, the
	// parameters that are not at their defaults, each input's edge, and what
	// the random numbers follow. Plans with equal settings and revisions do the same.
	Settings map[string]string
}

// Node is a block in a plan, with all that its Setup has declared.
type Node struct {
	Name string
	Spec Spec
	Make Maker
	// File and Line say where the block is declared.
	File string
	Line int
	// Within lists the sub-flows that the block lies in, from the outermost.
	Within []SubFlow

	In, Out  []Signal
	Consumes []int // by input; see [Setup.Consume]
	// Key stands for the block and the sweep point: the values given to the
	// parameters of all the plan's random blocks.
	Key uint64
	// Loop is the innermost loop in each of whose iterations the block runs, or nil.
	Loop *Loop

	Reads, Writes []string      // see [Setup.Reads]
	Memory        int64         // see [Setup.Memory]
	Revision      int           // see [Setup.Revision]
	Regroups      bool          // see [Setup.AllowRegrouping]
	Memoryless    bool          // see [Setup.KeepsNoState]
	Channel       Channel       // see [Setup.Channel]
	Law           *IndexLaw     // see [Setup.Reorders]
	Module        *WindowModule // see [Setup.Windows]
}

// Errorf returns [Problems] that blame the block, at the line that declares it.
func (n *Node) Errorf(format string, args ...any) error {
	return Problems{Problem{n.File, n.Line, n.Name + ": " + fmt.Sprintf(format, args...)}.within(n.Within)}
}

// Edge joins an output to an input, each given by its index in the Spec.
type Edge struct {
	From, To      *Node
	Output, Input int
	Signal        Signal
	// Feedback edges deliver in the next iteration, and zeros in the first.
	Feedback bool
	// Level is that of the loop that a feedback edge closes, and otherwise 0.
	Level int
}

// Source returns the name of the output, as block.port.
func (e *Edge) Source() string { return e.From.Name + "." + e.From.Spec.Outputs[e.Output].Name }

// Loop is a cycle that feedback edges close, together with the blocks
// downstream of it that must see every iteration.
type Loop struct {
	Iterations int
	// Periods is how many periods a loop of streams takes in one step.
	Periods int
	// Until is nil, or the block whose output UntilOutput, a frame of one bit,
	// says that a frame needs no more iterations.
	Until       *Node
	UntilOutput int

	// Level is 1 or more, and Outer is nil or the next loop round this one, which
	// has a higher level.
	Level int
	Outer *Loop
	// Carries says that the loops directly inside start each pass from the
	// feedback that they ended the one before with.
	Carries bool
	// Resends says that the iterations are rounds of a transmission; see [Call.Round].
	Resends bool
}

// View returns a new copy of the plan's inside, so changing it changes no plan.
// Only the specs, laws and modules are shared, and must be left as they are.
func (p *Plan) View() *View {
	v := &View{Settings: maps.Clone(p.view.Settings)}
	nodes, loops := map[*Node]*Node{}, map[*Loop]*Loop{}
	for _, loop := range p.view.Loops {
		loops[loop] = new(*loop)
		v.Loops = append(v.Loops, loops[loop])
	}
	for _, node := range p.view.Nodes {
		n := *node
		n.In, n.Out, n.Consumes = slices.Clone(n.In), slices.Clone(n.Out), slices.Clone(n.Consumes)
		n.Reads, n.Writes, n.Loop = slices.Clone(n.Reads), slices.Clone(n.Writes), loops[n.Loop]
		n.Within = slices.Clone(n.Within)
		nodes[node], v.Nodes = &n, append(v.Nodes, &n)
	}
	for _, loop := range v.Loops {
		loop.Until, loop.Outer = nodes[loop.Until], loops[loop.Outer]
	}
	for _, edge := range p.view.Edges {
		e := *edge
		e.From, e.To = nodes[e.From], nodes[e.To]
		v.Edges = append(v.Edges, &e)
	}
	return v
}

// Reads reports whether a block reads the given place; see [Setup.Reads].
func (v *View) Reads(place string) bool {
	return slices.ContainsFunc(v.Nodes, func(n *Node) bool { return slices.Contains(n.Reads, place) })
}

// Writes is [View.Reads] for output.
func (v *View) Writes(place string) bool {
	return slices.ContainsFunc(v.Nodes, func(n *Node) bool { return slices.Contains(n.Writes, place) })
}
