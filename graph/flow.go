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
	Name  string // for messages; also a part's name, or a file's path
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
	parsed   *parsedFile // nil for a flow that was built or extended in Go
	size     int         // the bytes of its file, or of its values with the aliases written out if that is more

	// What a flow needs to be a sub-flow, and to use others.
	inputs, outputs []portDecl
	varDecls        map[string]varDecl
	parts           []part
	inline          bool   // it is written inside another flow, and may use that one's parts
	origin          string // the file or the registry's entry that it is a copy of
}

// A text is a value as written, before its variables are filled in.
type text struct {
	value string
	at    location
}

type varDecl struct {
	at   location
	help string
}

type blockDecl struct {
	name, typ text
	params    []paramDecl
}

type paramDecl struct {
	name string
	text
}

// A portDecl is a port of a sub-flow, with the ports of its blocks that it stands for.
type portDecl struct {
	name     text
	inner    []text
	optional bool
	help     string
}

type feedbackDecl struct{ edge, iterations, until, earlyStop, periods, level, inner, resend text }

type feedbackField struct {
	key string
	*text
}

// fields lists the keys of a feedback entry, for all that reads, copies or writes one.
func (d *feedbackDecl) fields() []feedbackField {
	return []feedbackField{
		{"edge", &d.edge}, {"iterations", &d.iterations}, {"until", &d.until}, {"early_stop", &d.earlyStop}, {"periods", &d.periods},
		{"level", &d.level}, {"inner", &d.inner}, {"resend", &d.resend},
	}
}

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

	// Level puts the loop round every loop of a lower level that it touches.
	// Edges of one level whose cycles overlap form one loop. Zero means 1, and
	// the most is 8.
	Level int
	// Inner is what the loops directly inside start from in each iteration.
	Inner InnerStart
	// Resend optionally names an input upstream, which makes the iterations rounds of
	// a transmission: all from there on runs in each, with new random numbers.
	Resend string
}

// New returns an empty flow.
func New(name string) *Flow { return &Flow{Name: name} }

// Var declares a variable with its default. Types and parameters refer to it
// as $name or ${name}.
func (f *Flow) Var(name, value string) *Flow {
	f.declare(name, text{value, f.extend()}, "")
	return f
}

func (f *Flow) declare(name string, value text, help string) {
	if !variableName.MatchString(name) {
		f.problems.add(value.at, "%q cannot name a variable; use letters, digits and _, starting with a letter", name)
	}
	if f.varDecls == nil {
		f.varDecls = map[string]varDecl{}
	}
	f.vars, f.varDecls[name] = f.vars.With(name, value.value), varDecl{value.at, help}
}

// Vars returns the variables with their defaults, in the order declared.
func (f *Flow) Vars() Vars { return slices.Clone(f.vars) }

// Add adds a block. Its type is a registered one, a part, or the path of a flow
// file (see [Flow.Include]).
func (f *Flow) Add(name, typ string, params Params) *Flow {
	at := f.extend()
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
	f.chains = append(f.chains, text{chain, f.extend()})
	return f
}

// Loop adds a feedback edge, which must close a cycle.
func (f *Flow) Loop(fb Feedback) *Flow {
	at := f.extend()
	var level string
	if fb.Level != 0 {
		level = strconv.Itoa(fb.Level)
	}
	f.feedback = append(f.feedback, feedbackDecl{
		edge:       text{fb.Edge, at},
		iterations: text{strconv.Itoa(fb.Iterations), at},
		until:      text{fb.Until, at},
		periods:    text{strconv.Itoa(cmp.Or(fb.Periods, 1)), at},
		level:      text{level, at},
		inner:      text{fb.Inner.String(), at},
		resend:     text{fb.Resend, at},
	})
	return f
}

// Input gives the flow an input for its use as a sub-flow. It feeds the given inputs
// of the flow's blocks, such as "dec1.channel", and is optional if they all are.
func (f *Flow) Input(name string, to ...string) *Flow {
	f.inputs = append(f.inputs, newPort(f.extend(), name, to...))
	return f
}

// Output gives the flow an output for its use as a sub-flow. It stands for an
// output of one of the flow's blocks, such as "dec2.posterior".
func (f *Flow) Output(name, from string) *Flow {
	f.outputs = append(f.outputs, newPort(f.extend(), name, from))
	return f
}

func newPort(at location, name string, inner ...string) portDecl {
	port := portDecl{name: text{name, at}}
	for _, end := range inner {
		port.inner = append(port.inner, text{end, at})
	}
	return port
}

// extend notes that the flow differs from any file that it was read from, and
// returns the line from which a method of Flow was called.
func (f *Flow) extend() location {
	f.parsed = nil
	_, file, line, _ := runtime.Caller(2)
	return location{file: cmp.Or(filepath.Base(file), "?"), line: line}
}

func splitChain(chain string) []string {
	ends := strings.Split(strings.ReplaceAll(chain, "→", "->"), "->")
	for i := range ends {
		ends[i] = strings.TrimSpace(ends[i])
	}
	return ends
}
