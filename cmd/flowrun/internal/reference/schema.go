package reference

import (
	"encoding/json"

	"github.com/softflow-fec/softflow/graph"
)

// A schema is the part of JSON Schema, draft 7, that flow files need.
type schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	Definitions map[string]*schema `json:"definitions,omitempty"`
	Description string             `json:"description,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Examples    []string           `json:"examples,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Minimum     *float64           `json:"minimum,omitempty"`
	Maximum     *float64           `json:"maximum,omitempty"`
	Items       *schema            `json:"items,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Properties  map[string]*schema `json:"properties,omitempty"`
	Names       *schema            `json:"propertyNames,omitempty"`
	Others      *schema            `json:"additionalProperties,omitempty"`
	AnyOf       []*schema          `json:"anyOf,omitempty"`
	AllOf       []*schema          `json:"allOf,omitempty"`
	If          *schema            `json:"if,omitempty"`
	Then        *schema            `json:"then,omitempty"`
}

// scalar allows any single value, since each may be text with a variable in it.
func scalar(description string) *schema {
	return &schema{Description: description, Type: []string{"string", "number", "boolean", "null"}}
}

// record is a mapping with only the given keys, in the given order.
func record(description string, keys []string, values ...*schema) *schema {
	s := &schema{Description: description, Type: []string{"object"}, Properties: map[string]*schema{}, Names: &schema{Enum: keys}}
	for i, key := range keys {
		s.Properties[key] = values[i]
	}
	return s
}

func mapping(description string, values *schema) *schema {
	return &schema{Description: description, Type: []string{"object", "null"}, Others: values}
}

func list(description string, items *schema) *schema {
	return &schema{Description: description, Type: []string{"array", "null"}, Items: items}
}

const flowRef = "#/definitions/flow"

// Schema returns a JSON Schema of the flow files that use these types.
func Schema(specs []graph.Spec) string {
	inner := &schema{AnyOf: []*schema{scalar(""), list("", scalar(""))}}
	flow := record("A flow, or a sub-flow.",
		[]string{"version", "about", "inputs", "outputs", "vars", "blocks", "edges", "feedback", "sweep", "stop", "parts"},
		scalar("The version of this format: 1."),
		scalar("What the flow does, in a line."),
		mapping("A sub-flow's inputs, each with the inputs of its blocks that it feeds.", &schema{AnyOf: []*schema{
			inner, record("", []string{"to", "optional"}, inner, scalar("on leaves out the blocks that need this input while it is open.")),
		}}),
		mapping("A sub-flow's outputs, each with the output of a block that it stands for.", scalar("")),
		mapping("Variables with their defaults, to be used as $name.", scalar("")),
		mapping("The blocks, by name.", blockSchema(specs)),
		list("Chains such as: a -> b.port -> c", scalar("")),
		list("The edges that close loops.", record("",
			[]string{"edge", "iterations", "until", "early_stop", "periods", "level", "inner", "resend"},
			scalar("One edge, such as: deinterleave -> dec1.prior"),
			scalar("The most iterations."),
			scalar("An output of one bit a frame, which lets a frame leave the loop."),
			scalar("off ignores until."),
			scalar("The periods that a loop of streams takes in one step."),
			scalar("From 1 to 8. A loop goes round the loops of lower levels that it touches."),
			scalar("carry or restart: whether an inner loop keeps its feedback from one pass to the next."),
			scalar("The input from which all runs again in each round, with new random numbers."))),
		mapping("The values of the variables to sweep.", &schema{AnyOf: []*schema{
			record("", []string{"from", "to", "step"}, scalar(""), scalar(""), scalar("")), list("", scalar("")), scalar(""),
		}}),
		record("A point stops at the first limit reached.",
			[]string{"errors", "frames", "time"},
			scalar("Frame errors at every counter."), scalar("Frames."), scalar("A time such as 90s.")),
		mapping("Sub-flows, by the names that a block's type may have.", &schema{Ref: flowRef}),
	)
	flow.Required = []string{"blocks"}
	file := &schema{
		Dialect: "http://json-schema.org/draft-07/schema#", Description: "A softflow flow file.",
		Definitions: map[string]*schema{"flow": flow}, AllOf: []*schema{{Ref: flowRef}}, Required: []string{"version"},
		// Only a file that has no parts of its own is known to have no other types.
		AnyOf: []*schema{{Required: []string{"parts"}}, {Properties: map[string]*schema{"blocks": mapping("", knownType(specs))}}},
	}
	text, _ := json.MarshalIndent(file, "", " ") // it holds only text and finite numbers
	return string(text) + "\n"
}

func typeNames(specs []graph.Spec) *schema {
	names := &schema{}
	for _, spec := range specs {
		names.Enum = append(names.Enum, spec.Type)
	}
	return names
}

// knownType allows a block whose type is one of the specs, a variable or a path.
func knownType(specs []graph.Spec) *schema {
	typ := &schema{AnyOf: []*schema{typeNames(specs), {Type: []string{"string"}, Pattern: `[$./\\]`}}}
	return &schema{AnyOf: []*schema{typ, {Type: []string{"object"}, Properties: map[string]*schema{"type": typ}}}}
}

func blockSchema(specs []graph.Spec) *schema {
	typ := &schema{AnyOf: []*schema{typeNames(specs), {Type: []string{"string"}, Description: "A part of this file, or the path of a sub-flow."}}}
	block := &schema{Type: []string{"object"}, Required: []string{"type"}, Properties: map[string]*schema{"type": typ}}
	for _, spec := range specs {
		keys, params := []string{"type"}, []*schema{{Description: summary(spec)}}
		for _, p := range spec.Params {
			param := scalar(p.Help + " (" + values(spec, p) + ")")
			if param.Examples = p.Choices; p.Min != 0 || p.Max != 0 {
				param.Minimum, param.Maximum = new(max(p.Min, -1e308)), new(min(p.Max, 1e308))
			}
			keys, params = append(keys, p.Name), append(params, param)
		}
		then := record("", keys, params...)
		if isPart(spec) {
			then.Names = nil // a file may have its own part of that name, with other variables
		}
		block.AllOf = append(block.AllOf, &schema{
			If:   &schema{Properties: map[string]*schema{"type": {Enum: []string{spec.Type}}}},
			Then: then,
		})
	}
	return &schema{AnyOf: []*schema{block, typ}}
}
