package graph

import (
	"cmp"
	"fmt"
	"math"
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
	// reference also matches $$ and a lone $, which both stand for a dollar sign.
	reference = regexp.MustCompile(`\$(\$|` + variablePattern + `|\{` + variablePattern + `\})?`)
	// soleReference matches a text that is one variable and nothing else.
	soleReference = regexp.MustCompile(`^\s*\$(` + variablePattern + `|\{` + variablePattern + `\})\s*$`)
)

// maxValue bounds a text with its variables filled in.
const maxValue = 16 << 10

var errLongValue = fmt.Errorf("a value may have at most %s, with its variables filled in", words.Size(maxValue))

// substitute replaces $name and ${name} with what lookup gives, and a dollar sign
// with dollar. It reports false if the text grows past the limit.
func substitute(text, dollar string, limit int, lookup func(name string) string) (string, bool) {
	var out strings.Builder
	for out.Len()+len(text) <= limit {
		match := reference.FindStringIndex(text)
		if match == nil {
			return out.String() + text, true
		}
		out.WriteString(text[:match[0]])
		if name := strings.Trim(text[match[0]:match[1]], "${}"); name != "" {
			out.WriteString(lookup(name))
		} else {
			out.WriteString(dollar)
		}
		text = text[match[1]:]
	}
	return "", false
}

// expand fills in the variables' values as they stand, and returns those that it used.
func (vs Vars) expand(text string) (expanded string, used Vars, err error) {
	expanded, fits := substitute(text, "$", maxValue, func(name string) string {
		value, known := vs.Get(name)
		if !known && err == nil {
			err = vs.check(name)
		} else if known && used.index(name) < 0 {
			used = append(used, Var{name, value})
		}
		return value
	})
	if err == nil && !fits {
		err = errLongValue
	}
	return strings.TrimSpace(expanded), used, err
}

// expandAsNumber is expand with each value kept together as one operand: $a*2 with
// a=1+2 gives (1+2)*2. The text must be one that expand accepts.
func (vs Vars) expandAsNumber(text string) string {
	return groupOperands(text, "$", words.IsArithmetic, func(name string) (string, bool) {
		value, _ := vs.Get(name)
		return value, words.HasOperator(value)
	})
}

// groupOperands substitutes in each field of a text such as convolutional:$n*2:5. It
// puts brackets round the compound values wherever the field is then arithmetic. An
// empty operand becomes (), which no number accepts: left out, it could change the sum.
func groupOperands(text, dollar string, arithmetic func(string) bool, lookup func(name string) (value string, compound bool)) string {
	fields := strings.Split(text, ":")
	for i, field := range fields {
		fill := func(before, after, empty string) string {
			filled, _ := substitute(field, dollar, math.MaxInt, func(name string) string {
				value, compound := lookup(name)
				if compound {
					return before + value + after
				}
				return cmp.Or(value, empty)
			})
			return filled
		}
		if fields[i] = fill("", "", ""); soleReference.MatchString(field) {
			continue
		}
		for _, empty := range [][2]string{{"", ""}, {"(1)", "()"}} { // as tried, and as written
			if tried := fill("(", ")", empty[0]); tried != fields[i] && arithmetic(tried) {
				fields[i] = fill("(", ")", empty[1])
			}
		}
	}
	return strings.TrimSpace(strings.Join(fields, ":"))
}
