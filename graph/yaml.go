package graph

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/limits"
	"github.com/softflow-fec/softflow/internal/words"
	"go.yaml.in/yaml/v4"
)

const (
	maxEntries = 2_000   // in one mapping
	maxVisits  = 100_000 // values read, each use of an alias counted anew
)

// A reader turns YAML nodes into the declarations of a flow. It reads the
// nodes' text, not YAML's idea of their types, so that 0171 stays as written.
// Its methods take a nil node for one that is absent.
type reader struct {
	*Flow
	visits int
}

func (r *reader) location(node *yaml.Node) location { return location{file: r.Name, line: node.Line} }

var tabIndent = regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`)

// document returns the root of the file's one document, or nil.
func (r *reader) document(source []byte) *yaml.Node {
	whole := location{file: r.Name}
	if len(source) > limits.FlowFile {
		r.problems.add(whole, "a flow file may have at most %s", words.Size(limits.FlowFile))
		return nil
	}
	source, err := words.Decode(source)
	if err != nil {
		r.problems.add(whole, "%v", err)
		return nil
	}
	// The parser takes some 500 bytes for a value, so count their marks first.
	marks := 0
	for _, mark := range []byte(",:-?[{\r\n") {
		marks += bytes.Count(source, []byte{mark})
	}
	if marks > 2*maxVisits {
		r.problems.add(whole, "the file has more than %d brackets, dashes, separators and line ends", 2*maxVisits)
		return nil
	}
	var first, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(bytes.ReplaceAll(source, []byte("\u00a0"), []byte(" "))))
	if err = decoder.Decode(&first); err == nil {
		err = decoder.Decode(&second)
	}
	switch {
	case err == nil && !absent(second.Content[0]):
		r.problems.add(r.location(&second), "a second document starts here; a file holds one flow")
	case err != nil && !errors.Is(err, io.EOF):
		r.syntaxError(source, err)
	case len(first.Content) == 0 || absent(first.Content[0]):
		r.problems.add(whole, "the file is empty; a flow has a version, blocks and edges")
	default:
		return first.Content[0]
	}
	return nil
}

func (r *reader) syntaxError(source []byte, err error) {
	at, message := location{file: r.Name}, err.Error()
	var load *yaml.LoadError
	if errors.As(err, &load) {
		at.line, message = load.Mark.Line, load.Message
		if load.ContextMark.Line > 0 && load.ContextMark.Line != at.line {
			r.problems.add(location{file: r.Name, line: load.ContextMark.Line}, "not valid YAML: %s that starts here", load.ContextMsg)
		}
	}
	if tab := tabIndent.FindIndex(source); tab != nil {
		at.line = 1 + bytes.Count(source[:tab[0]], []byte("\n"))
		r.problems, message = nil, "a tab indents this line; indent with spaces"
	}
	r.problems.add(at, "not valid YAML: %s", message)
}

func absent(node *yaml.Node) bool {
	return node == nil || node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null"
}

// visit follows an alias, and bounds the work that aliases can cause.
func (r *reader) visit(node *yaml.Node) *yaml.Node {
	if r.visits++; r.overrun() {
		r.problems = nil
		r.problems.add(location{file: r.Name}, "the file has more than %d values, with its aliases written out", maxVisits)
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}
	}
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func (r *reader) overrun() bool { return r.visits > maxVisits }

func (r *reader) scalar(node *yaml.Node, what string) text {
	switch {
	case node == nil:
		return text{}
	case absent(node):
	case node.Kind == yaml.ScalarNode:
		r.size += len(node.Value)
		return text{node.Value, r.location(node)}
	default:
		r.problems.add(r.location(node), "%s must be a single value, not a list or a mapping", what)
	}
	return text{at: r.location(node)}
}

func (r *reader) items(node *yaml.Node, what string) []*yaml.Node {
	if absent(node) {
		return nil
	}
	if node.Kind != yaml.SequenceNode {
		r.problems.add(r.location(node), "%s must be a list; start each item with \"- \"", what)
		return nil
	}
	items := make([]*yaml.Node, len(node.Content))
	for i, item := range node.Content {
		items[i] = r.visit(item)
	}
	return items
}

// entries yields a mapping's keys and values in the order written.
func (r *reader) entries(node *yaml.Node, what string) iter.Seq2[text, *yaml.Node] {
	return func(yield func(text, *yaml.Node) bool) {
		switch {
		case absent(node):
			return
		case node.Kind != yaml.MappingNode:
			r.problems.add(r.location(node), "%s must be a mapping of \"name: value\" pairs", what)
			return
		case len(node.Content) > 2*maxEntries:
			r.problems.add(r.location(node), "%s has more than %d entries", what, maxEntries)
			return
		}
		lines := map[string]int{}
		for pair := range slices.Chunk(node.Content, 2) {
			key, value := r.scalar(r.visit(pair[0]), "a name"), r.visit(pair[1])
			switch line, repeated := lines[key.value]; {
			case r.overrun():
				return
			case key.value == "<<":
				r.problems.add(key.at, "%s: YAML's merge key << is not read; write the entries out, or share a value through a variable", what)
			case strayValue(node, key.value, value):
				r.problems.add(key.at, "%s: %q stands alone; inside { } quote a value that has commas, as in \"171,133\", and write decimals with a point",
					what, key.value)
			case repeated:
				r.problems.add(key.at, "%s: %q is given twice, here and on line %d; remove one", what, key.value, line)
			case !yield(key, value):
				return
			}
			lines[key.value] = key.at.line
		}
	}
}

// strayValue recognises the 133 of {code: 171,133}, which YAML takes for a key.
func strayValue(mapping *yaml.Node, key string, value *yaml.Node) bool {
	return mapping.Style&yaml.FlowStyle != 0 && absent(value) && strings.IndexAny(key, "-0123456789") == 0
}

// fields returns a mapping that may have only the given keys.
func (r *reader) fields(node *yaml.Node, what string, known ...string) map[string]*yaml.Node {
	fields := map[string]*yaml.Node{}
	for key, value := range r.entries(node, what) {
		if slices.Contains(known, key.value) {
			fields[key.value] = value
		} else {
			r.problems.add(key.at, "%s: %v", what, words.Unknown("key", key.value, known))
		}
	}
	return fields
}
