package graph

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/limits"
	"github.com/softflow-fec/softflow/internal/words"
)

var errTooLarge = fmt.Errorf("a flow may have at most %s, with all its sub-flows written into it", words.Size(limits.FlowFile))

// Include returns a copy of the flow that holds every sub-flow that it uses: the
// registry's parts, and files. A path is relative to the file that gives it, which for
// this flow is its Name. The copy and its [Flow.Source] then depend on neither.
//
// A variable may name a sub-flow, so Include takes the points at which the flow will
// be compiled; with none it takes the defaults. A Sealed flow reads no file. Mistakes,
// such as a file that is missing, wait for [Flow.Compile].
func (f *Flow) Include(registry Registry, points ...Vars) *Flow {
	whole := f.clone()
	if whole.origin == "" {
		whole.origin = realPath(f.Name)
	}
	in := &includer{sealed: f.Sealed, room: limits.FlowFile - f.size}
	if len(points) == 0 {
		points = []Vars{nil}
	}
	for _, point := range points {
		c := newCompiler(whole, registry, point, nil)
		c.includer, c.scopes[0].flow = in, whole
		c.declareBlocks(c.scopes[0])
	}
	if in.added > 0 {
		whole.parsed, whole.size = nil, limits.FlowFile-in.room
		// A journal and a worker must be able to read what they are given.
		if _, err := Parse(f.Name, whole.Source()); err != nil {
			whole.problems.add(location{file: f.Name}, "with all its sub-flows written into it: %v", err)
		}
	}
	return whole
}

// An includer adds sub-flows to the parts of the flows that use them. A nil one adds nothing.
type includer struct {
	sealed bool
	room   int // bytes
	added  int
}

// include adds the file that a flow names, or the reason why that fails.
func (in *includer) include(to *Flow, name string) {
	if in == nil || in.sealed || to.part(name) != nil {
		return
	}
	path := filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(to.Name), path)
	}
	flow, err := readFile(path)
	in.add(to, part{name, flow, err})
}

// adopt adds a copy of a registry's part, and reports whether it has.
func (in *includer) adopt(to *Flow, name string, flow *Flow) bool {
	if in != nil {
		in.add(to, part{name: name, flow: flow.clone()})
	}
	return in != nil
}

func (in *includer) add(to *Flow, p part) {
	switch {
	case p.err != nil:
	case p.flow.size > in.room:
		p.flow, p.err = nil, errTooLarge
	default:
		in.room, in.added = in.room-p.flow.size, in.added+1
	}
	to.parts = append(to.parts, p)
}

func readFile(path string) (*Flow, error) {
	// Opening a pipe or a terminal could wait for ever.
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no file %s; a path is relative to the flow file that gives it", path)
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not an ordinary file, so it cannot hold a sub-flow", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	source, err := io.ReadAll(io.LimitReader(file, limits.FlowFile+1))
	if err != nil {
		return nil, err
	}
	flow, err := Parse(path, source)
	if err == nil {
		flow.origin = realPath(path)
	}
	return flow, err
}

// realPath is the same for all the names of a file, and empty if there is no such file.
func realPath(path string) string {
	path, err := filepath.Abs(path)
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	if err != nil {
		return ""
	}
	return path
}

// clone returns a copy that shares nothing which a method of Flow changes.
func (f *Flow) clone() *Flow {
	g := *f
	g.Sweep, g.varDecls, g.problems = cloneAxes(f.Sweep), maps.Clone(f.varDecls), slices.Clone(f.problems)
	g.blocks, g.chains, g.feedback = slices.Clone(f.blocks), slices.Clone(f.chains), slices.Clone(f.feedback)
	g.inputs, g.outputs, g.parts = slices.Clone(f.inputs), slices.Clone(f.outputs), slices.Clone(f.parts)
	for i, p := range g.parts {
		if p.flow != nil {
			g.parts[i].flow = p.flow.clone()
		}
	}
	return &g
}
