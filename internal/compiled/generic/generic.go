// Package generic defines the inside of a plan. Package graph fills it with
// values of its own types, which this package cannot import and so takes as type
// parameters. All others use the plain names in package compiled.
package generic

// Node is a block in a plan.
type Node[Spec, Maker, Signal, Law, Module any] struct {
	Name string
	Spec Spec
	Make Maker
	// File and Line say where the block is declared.
	File string
	Line int

	In, Out  []Signal
	Consumes []int // see graph.Setup.Consume
	// Key stands for the block and the sweep point: the values given to the
	// parameters of all the plan's random blocks.
	Key uint64
	// Loop is the loop in each of whose iterations the block runs, or nil.
	Loop *Loop[Node[Spec, Maker, Signal, Law, Module]]

	Reads, Writes []string // see graph.Setup.Reads
	Memory        int64    // see graph.Setup.Memory

	Channel Channel // see graph.Setup.Channel

	Law    *Law    // see graph.Setup.Reorders
	Module *Module // see graph.Setup.Windows
	// Delay is how many positions of its first output a block that stands for a
	// loop of streams holds back, at most.
	Delay int
}

// Channel is graph.Channel, which converts to it.
type Channel struct{ CodeRate, EsN0 float64 }

// Edge joins an output to an input, each given by its index in the Spec.
type Edge[Node, Signal any] struct {
	From, To      *Node
	Output, Input int
	Signal        Signal
	// Feedback edges deliver in the next iteration, and zeros in the first.
	Feedback bool
}

// Loop is a cycle that feedback edges close, together with the blocks
// downstream of it that must see every iteration.
type Loop[Node any] struct {
	Iterations int
	// Periods is how many periods a loop of streams takes in one step.
	Periods int
	// Until is nil, or the block whose output UntilOutput, a frame of one bit,
	// says that a frame needs no more iterations.
	Until       *Node
	UntilOutput int
}

// Parts are what a plan consists of. They hold only the blocks whose work reaches
// an end, and conversions between number formats as blocks of their own.
type Parts[Node, Signal any] struct {
	Nodes []*Node // each after those that feed it, feedback aside
	Edges []*Edge[Node, Signal]
	Loops []*Loop[Node]
	// Settings is the flow with its variables filled in: each block's type, the
	// parameters that are not at their defaults, each input's edge, and what
	// the random numbers follow. Plans with equal settings do the same.
	Settings map[string]string
}

// RevisionOf, before a block's name, is the key of its revision in the Settings.
// See graph.Setup.Revision.
const RevisionOf = "the revision of "

// Hidden holds a value that only [Open] can reach. An exported type that embeds
// it under an unexported name shows other modules nothing of that value.
type Hidden[T any] struct{ value T }

func (h *Hidden[T]) open() *T { return &h.value }

// Open returns the value in a [Hidden], or in a struct that embeds one.
func Open[T any](holder interface{ open() *T }) *T { return holder.open() }
