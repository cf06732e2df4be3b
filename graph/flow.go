package graph

import (
	"cmp"
	"maps"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// Flow is a chain as it was declared, in a file (see [Parse]) or through the
// methods below. Nothing is refused until [Flow.Compile], which reports all
// mistakes at once, each with the line that made it.
type Flow struct {
	Name  string // for messages
	About string
	// Sweep and Stop are what a simulation does unless told otherwise.
	Sweep []Axis
	Stop  Stop
	// Sealed makes it a mistake for a block to read or write outside the program,
	// as befits a flow that comes from elsewhere.
	Sealed bool

	vars     Vars
	blocks   []blockDecl
	chains   []text
	feedback []feedbackDecl
	problems Problems
	source   []byte // of a flow that was parsed
}

// A text is a value as written, before its variables are filled in.
type text struct {
	value string
	at    place
}

type blockDecl struct {
	name, typ text
	params    []paramDecl
}

type paramDecl struct {
	name string
	text
}

type feedbackDecl struct{ edge, iterations, until, earlyStop, periods text }

// Params are a block's parameters, written as in a flow file.
type Params map[string]string

// Feedback declares a feedback edge.
type Feedback struct {
	// Edge is one edge, such as "deinterleave -> dec1.prior".
	Edge       string
	Iterations int
	// Until optionally names an output with frames of one bit. A frame leaves
	// the loop at the first iteration in which its bit is 1.
	Until string
	// Periods is how many periods a loop of streams takes in one step, trading
	// delay for speed. Zero means 1.
	Periods int
}

// New returns an empty flow.
func New(name string) *Flow { return &Flow{Name: name} }

// Var declares a variable with its default. Types and parameters refer to it
// as $name or ${name}.
func (f *Flow) Var(name, value string) *Flow {
	f.declare(name, text{value, caller()})
	return f
}

func (f *Flow) declare(name string, value text) {
	if !variableName.MatchString(name) {
		f.problems.add(value.at, "%q cannot name a variable; use letters, digits and _, starting with a letter", name)
	}
	f.vars = f.vars.With(name, value.value)
}

// Source returns a flow file that [Parse] reads as this flow with no other file
// at hand, as a journal stores it and a cluster's workers get it.
func (f *Flow) Source() []byte { return slices.Clone(f.source) }

// Vars returns the variables with their defaults, in the order declared.
func (f *Flow) Vars() Vars { return slices.Clone(f.vars) }

// Add adds a block of a registered type.
func (f *Flow) Add(name, typ string, params Params) *Flow {
	at := caller()
	decl := blockDecl{name: text{name, at}, typ: text{typ, at}}
	for _, param := range slices.Sorted(maps.Keys(params)) {
		decl.params = append(decl.params, paramDecl{param, text{params[param], at}})
	}
	f.blocks = append(f.blocks, decl)
	return f
}

// Connect adds a chain of edges, such as "dec1.extrinsic -> interleave ->
// dec2.prior". A block's name alone stands for its only output, or its only
// input that is not optional.
func (f *Flow) Connect(chain string) *Flow {
	f.chains = append(f.chains, text{chain, caller()})
	return f
}

// Loop adds a feedback edge, which must close a cycle.
func (f *Flow) Loop(fb Feedback) *Flow {
	at := caller()
	f.feedback = append(f.feedback, feedbackDecl{
		edge:       text{fb.Edge, at},
		iterations: text{strconv.Itoa(fb.Iterations), at},
		until:      text{fb.Until, at},
		periods:    text{strconv.Itoa(cmp.Or(fb.Periods, 1)), at},
	})
	return f
}

// caller returns the place from which a method of Flow was called.
func caller() place {
	_, file, line, _ := runtime.Caller(2)
	return place{cmp.Or(filepath.Base(file), "?"), line}
}

func splitChain(chain string) []string {
	ends := strings.Split(strings.ReplaceAll(chain, "→", "->"), "->")
	for i := range ends {
		ends[i] = strings.TrimSpace(ends[i])
	}
	return ends
}
