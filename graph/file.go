package graph

import (
	"errors"
	"slices"

	"github.com/softflow-fec/softflow/internal/words"
	"go.yaml.in/yaml/v4"
)

// The version of the flow file that this release reads.
const fileVersion = 1

// Parse reads a flow file of up to 1 MiB; its name is for messages. The error, of
// type [Problems], is for a file that is not YAML, or not a flow of this version.
// Other mistakes wait for [Flow.Compile], so that all come at once.
func Parse(name string, source []byte) (*Flow, error) {
	r := reader{Flow: New(name)}
	r.source = slices.Clone(source)
	if root := r.document(source); root != nil {
		sections := r.fields(root, "the file", "version", "about", "vars", "blocks", "edges", "feedback", "sweep", "stop")
		if r.version(sections["version"], root) {
			r.About = r.scalar(sections["about"], "about").value
			r.readVars(sections["vars"])
			r.readBlocks(sections["blocks"])
			r.readEdges(sections["edges"])
			r.readFeedback(sections["feedback"])
			r.readSweep(sections["sweep"])
			r.readStop(sections["stop"])
			if !r.overrun() {
				return r.Flow, nil
			}
		}
	}
	return nil, r.problems.err()
}

func (r *reader) version(node, root *yaml.Node) bool {
	if node == nil {
		r.problems.add(r.place(root), "the file does not state its version; begin it with \"version: %d\"", fileVersion)
		return root.Kind == yaml.MappingNode
	}
	text := r.scalar(node, "version")
	if version, err := words.Int(text.value); err != nil || version != fileVersion {
		r.problems = nil // they may well be right in that version
		r.problems.add(text.at, "version %q is not known; this release reads version %d", text.value, fileVersion)
		return false
	}
	return true
}

func (r *reader) readVars(node *yaml.Node) {
	for key, value := range r.entries(node, "vars") {
		r.declare(key.value, text{r.scalar(value, key.value).value, key.at})
	}
}

func (r *reader) readBlocks(node *yaml.Node) {
	for name, body := range r.entries(node, "blocks") {
		decl := blockDecl{name: name, typ: text{at: name.at}}
		if body.Kind == yaml.ScalarNode {
			decl.typ = r.scalar(body, name.value)
			body = nil
		}
		for key, value := range r.entries(body, name.value) {
			v := r.scalar(value, name.value+": "+key.value)
			if key.value == "type" {
				decl.typ = v
			} else {
				decl.params = append(decl.params, paramDecl{key.value, text{v.value, key.at}})
			}
		}
		r.blocks = append(r.blocks, decl)
	}
}

func (r *reader) readEdges(node *yaml.Node) {
	for _, item := range r.items(node, "edges") {
		r.chains = append(r.chains, r.scalar(item, "an edge"))
	}
}

func (r *reader) readFeedback(node *yaml.Node) {
	for _, item := range r.items(node, "feedback") {
		fields := r.fields(item, "feedback", "edge", "iterations", "until", "early_stop", "periods")
		field := func(name string) text {
			if fields[name] == nil {
				return text{at: r.place(item)}
			}
			return r.scalar(fields[name], name)
		}
		r.feedback = append(r.feedback, feedbackDecl{field("edge"), field("iterations"), field("until"), field("early_stop"), field("periods")})
	}
}

func (r *reader) readSweep(node *yaml.Node) {
	for name, body := range r.entries(node, "sweep") {
		axis, err := r.axis(name.value, body)
		if err == nil {
			err = r.vars.check(name.value)
		}
		if err != nil {
			r.problems.add(name.at, "sweep: %v", err)
			continue
		}
		r.Sweep = append(r.Sweep, axis)
	}
}

func (r *reader) axis(name string, node *yaml.Node) (Axis, error) {
	switch node.Kind {
	case yaml.MappingNode:
		fields := r.fields(node, "sweep", "from", "to", "step")
		if len(fields) < 3 {
			return Axis{}, errors.New("a range needs from, to and step")
		}
		return rangeAxis(name, r.scalar(fields["from"], "from").value, r.scalar(fields["step"], "step").value, r.scalar(fields["to"], "to").value)
	case yaml.SequenceNode:
		var values []string
		for _, item := range r.items(node, name) {
			values = append(values, r.scalar(item, name).value)
		}
		return listAxis(name, values)
	default:
		return ParseAxis(name, r.scalar(node, name).value)
	}
}

func (r *reader) readStop(node *yaml.Node) {
	for name, value := range r.fields(node, "stop", "errors", "frames", "time") {
		var err error
		limit := r.scalar(value, name)
		switch name {
		case "errors":
			r.Stop.Errors, err = words.Count(limit.value)
		case "frames":
			r.Stop.Frames, err = words.Count(limit.value)
		default:
			r.Stop.Time, err = words.Duration(limit.value)
		}
		if err != nil {
			r.problems.add(limit.at, "stop: %s: %v", name, err)
		}
	}
}
