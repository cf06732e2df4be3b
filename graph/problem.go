package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Problem is one thing that is wrong with a flow. For a mistake inside a sub-flow,
// File and Line say where that is used, and Message gives those of each level below.
type Problem struct {
	File    string
	Line    int // 0 if it concerns the whole file
	Message string
}

func (p Problem) String() string {
	if p.Line == 0 {
		return p.File + ": " + p.Message
	}
	return fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Message)
}

// Problems is the error for a wrong flow: all that is wrong, in the order of
// the lines.
type Problems []Problem

func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.String()
	}
	return strings.Join(lines, "\n")
}

// A location is a line of a flow file, or of the Go program that built the flow.
type location struct {
	file  string
	line  int
	scope *scope // the use of the flow that is being compiled; nil before that
}

// from names the location in a message about another one.
func (p location) from(other location) string {
	if p.file == other.file {
		return fmt.Sprint("line ", p.line)
	}
	return fmt.Sprintf("line %d of %s", p.line, p.file)
}

// within moves a problem inside sub-flows to the line that uses the outermost,
// and keeps the file and the line of each level in its message.
func (p Problem) within(uses []SubFlow) Problem {
	for _, use := range slices.Backward(uses) {
		p = Problem{use.File, use.Line, fmt.Sprintf("in %s: %v", use.Name, p)}
	}
	return p
}

func (p location) problem(format string, args ...any) Problem {
	return Problem{p.file, p.line, fmt.Sprintf(format, args...)}.within(p.scope.uses())
}

func (ps *Problems) add(at location, format string, args ...any) {
	*ps = append(*ps, at.problem(format, args...))
}

func (ps Problems) err() error {
	if len(ps) == 0 {
		return nil
	}
	slices.SortStableFunc(ps, func(a, b Problem) int { return cmp.Compare(a.Line, b.Line) })
	seen := map[Problem]bool{}
	return slices.DeleteFunc(ps, func(p Problem) bool {
		repeated := seen[p]
		seen[p] = true
		return repeated
	})
}
