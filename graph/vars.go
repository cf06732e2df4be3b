package graph

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

// Var is a variable of a flow with a value, as a user would write it.
type Var struct{ Name, Value string }

// Vars is a list of variables with distinct names.
type Vars []Var

// Get returns a variable's value.
func (vs Vars) Get(name string) (value string, ok bool) {
	if i := vs.index(name); i >= 0 {
		return vs[i].Value, true
	}
	return "", false
}

// With returns a copy in which a variable has the given value.
func (vs Vars) With(name, value string) Vars {
	vs = slices.Clone(vs)
	if i := vs.index(name); i >= 0 {
		vs[i].Value = value
		return vs
	}
	return append(vs, Var{name, value})
}

// String returns the variables as they are written on the command line.
func (vs Vars) String() string {
	pairs := make([]string, len(vs))
	for i, v := range vs {
		pairs[i] = v.Name + "=" + v.Value
	}
	return strings.Join(pairs, " ")
}

func (vs Vars) index(name string) int {
	return slices.IndexFunc(vs, func(v Var) bool { return v.Name == name })
}

func (vs Vars) check(name string) error {
	if vs.index(name) >= 0 {
		return nil
	}
	names := make([]string, len(vs))
	for i, v := range vs {
		names[i] = v.Name
	}
	return words.Unknown("variable", name, names)
}

const variablePattern = `[A-Za-z_][A-Za-z0-9_]*`

var (
	variableName = regexp.MustCompile(`^` + variablePattern + `$`)
	reference    = regexp.MustCompile(`\$(\$|` + variablePattern + `|\{` + variablePattern + `\})`)
)

// maxValue bounds a text with its variables filled in.
const maxValue = 16 << 10

// expand fills in $name and ${name}, and turns $$ into $. It also returns the
// variables that it used. Their values are taken as they stand.
func (vs Vars) expand(text string) (expanded string, used Vars, err error) {
	for len(expanded)+len(text) <= maxValue {
		match := reference.FindStringIndex(text)
		if match == nil {
			return strings.TrimSpace(expanded + text), used, nil
		}
		value := "$"
		if name := strings.Trim(text[match[0]:match[1]], "${}"); name != "" {
			if err := vs.check(name); err != nil {
				return "", nil, err
			}
			value, _ = vs.Get(name)
			used = used.With(name, value)
		}
		expanded, text = expanded+text[:match[0]]+value, text[match[1]:]
	}
	return "", nil, fmt.Errorf("a value may have at most %s, with its variables filled in", words.Size(maxValue))
}

// renamed returns a text that refers to one variable in place of another.
func renamed(text, from, to string) string {
	return reference.ReplaceAllStringFunc(text, func(match string) string {
		if strings.Trim(match, "${}") == from {
			return "${" + to + "}"
		}
		return match
	})
}
