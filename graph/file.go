package graph

import (
	"errors"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
	"go.yaml.in/yaml/v4"
)

// The version of the flow file that this release reads.
const fileVersion = 1

// Parse reads a flow file of up to 1 MiB. Its name is for messages, and is the path
// beside which [Flow.Include] looks for sub-flows; Parse itself reads no file. The
// error, of type [Problems], is for a file that is not YAML, or not a flow of this
// version. Other mistakes wait for [Flow.Compile], so that all come at once.
func Parse(name string, source []byte) (*Flow, error) {
	r := reader{Flow: New(name)}
	if root := r.document(source); root != nil && r.readFlow(root, "the file", 0) && !r.overrun() {
		r.size = max(r.size, len(source))
		r.parsed = &parsedFile{slices.Clone(source), r.About, cloneAxes(r.Sweep), r.Stop}
		return r.Flow, nil
	}
	return nil, r.problems.err()
}

// readFlow reads a file's root, or a part so many levels below it. It reports
// whether that is a flow of this version.
func (r *reader) readFlow(node *yaml.Node, what string, depth int) bool {
	sections := r.fields(node, what, "version", "about", "inputs", "outputs", "vars", "blocks", "edges", "feedback", "sweep", "stop", "parts")
	r.inline = depth > 0 && sections["version"] == nil
	if !r.inline && !r.version(sections["version"], node) {
		return false
	}
	r.About = r.scalar(sections["about"], "about").value
	r.inputs = r.readPorts(sections["inputs"], "inputs")
	r.outputs = r.readPorts(sections["outputs"], "outputs")
	r.readVars(sections["vars"])
	r.readBlocks(sections["blocks"])
	r.readEdges(sections["edges"])
	r.readFeedback(sections["feedback"])
	r.readSweep(sections["sweep"])
	r.readStop(sections["stop"])
	r.readParts(sections["parts"], depth)
	return true
}

func (r *reader) readParts(node *yaml.Node, depth int) {
	for name, body := range r.entries(node, "parts") {
		if depth == maxDepth {
			r.problems.add(name.at, "parts: %v", errTooDeep)
			return
		}
		if err := checkName("part", name.value); err != nil && !isPath(name.value) {
			r.problems.add(name.at, "%v", err)
		} else if r.part(name.value) != nil {
			r.problems.add(name.at, "parts: %q is given twice, in different letter case; remove one", name.value)
		}
		inner := reader{Flow: New(r.Name), visits: r.visits}
		p := part{name: name.value, flow: inner.Flow}
		if !inner.readFlow(body, name.value, depth+1) {
			p.flow, p.err = nil, errors.New("that part cannot be read")
		}
		// Its mistakes are the file's, whether or not it is used.
		r.problems, inner.problems = append(r.problems, inner.problems...), nil
		r.parts, r.visits, r.size = append(r.parts, p), inner.visits, r.size+inner.size
	}
}

func (r *reader) readPorts(node *yaml.Node, what string) (ports []portDecl) {
	for name, body := range r.entries(node, what) {
		port := portDecl{name: name, help: comment(body)}
		if body.Kind == yaml.MappingNode && what == "inputs" {
			fields := r.fields(body, name.value, "to", "optional")
			if optional := r.scalar(fields["optional"], "optional"); optional.value != "" {
				var err error
				if port.optional, err = words.Bool(optional.value); err != nil {
					r.problems.add(optional.at, "%s: optional: %v", name.value, err)
				}
			}
			body = fields["to"]
		}
		items := []*yaml.Node{body}
		if body != nil && body.Kind == yaml.SequenceNode && what == "inputs" {
			items = r.items(body, name.value)
		}
		for _, item := range items {
			if !absent(item) {
				port.inner = append(port.inner, r.scalar(item, what+": "+name.value))
			}
		}
		ports = append(ports, port)
	}
	return ports
}

// comment returns the comment at the end of a value's line.
func comment(node *yaml.Node) string {
	return strings.TrimSpace(strings.TrimLeft(node.LineComment, "#"))
}

func (r *reader) version(node, root *yaml.Node) bool {
	if node == nil {
		r.problems.add(r.location(root), "the file does not state its version; begin it with \"version: %d\"", fileVersion)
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
		r.declare(key.value, text{r.scalar(value, key.value).value, key.at}, comment(value))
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
	var keys []string
	for _, field := range new(feedbackDecl).fields() {
		keys = append(keys, field.key)
	}
	for _, item := range r.items(node, "feedback") {
		var decl feedbackDecl
		values := r.fields(item, "feedback", keys...)
		for _, field := range decl.fields() {
			if field.at = r.location(item); values[field.key] != nil {
				*field.text = r.scalar(values[field.key], field.key)
			}
		}
		r.feedback = append(r.feedback, decl)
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
		if err != nil && strings.Contains(limit.value, "$") {
			err = errors.New("a limit holds for the whole sweep, so it cannot use a variable; write a number")
		}
		if err != nil {
			r.problems.add(limit.at, "stop: %s: %v", name, err)
		}
	}
}
