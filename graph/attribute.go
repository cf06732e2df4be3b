package graph

import (
	"fmt"
	"slices"
)

// Attribute is a number that each frame carries beside its data, such as whether a
// check failed. The runtime copies the attributes of a block's inputs to its
// outputs, so they pass through blocks that do not know them, and through loops.
// Where inputs have the same attribute, the first one's goes on. Streams have none.
type Attribute struct {
	Name string
	// Type is Int, Float or Bool. Each is held as a float64, with 1 for on.
	Type ParamType
	Help string
}

func (a Attribute) check() error {
	if a.Type == Text || a.Type > Bool {
		return fmt.Errorf("the attribute %s must be of the type Int, Float or Bool", a.Name)
	}
	return checkName("frame's attribute", a.Name)
}

// AttributeValues holds one attribute of the frames in a batch.
type AttributeValues struct {
	Name   string
	Values [Lanes]float64
}

// Attribute returns an attribute's value in each lane, or nil if the batch has none
// of that name. At an output it holds an input's value, or else 0, until the block
// sets it.
func (b *Batch) Attribute(name string) *[Lanes]float64 {
	for i := range b.Attributes {
		if b.Attributes[i].Name == name {
			return &b.Attributes[i].Values
		}
	}
	return nil
}

// Attribute is [Batch.Attribute] for one frame.
func (f Frame) Attribute(name string) *float64 {
	if f.batch == nil {
		return nil
	}
	if values := f.batch.Attribute(name); values != nil {
		return &values[f.lane]
	}
	return nil
}

// Attributes returns those of the signal's frames. During Setup it lacks the ones
// that only a feedback edge brings.
func (s Signal) Attributes() []Attribute { return slices.Clone(s.attributes) }

// AddAttribute declares an attribute that the block sets, beyond its Spec's, where
// that depends on its parameters.
func (s *Setup) AddAttribute(a Attribute) {
	if err := a.check(); err != nil {
		panic(err)
	}
	s.block.attributes = append(s.block.attributes, a)
}

// carryAttributes gives each output of frames the attributes of the inputs and the
// block's own. It reports whether any output has gained one.
func (b *block) carryAttributes() (gained bool, err error) {
	var all, carried []Attribute
	for _, e := range b.feeds {
		if e != nil {
			all = append(all, e.signal().attributes...)
		}
	}
	for _, a := range slices.Concat(all, b.Spec.Attributes, b.attributes) {
		i := slices.IndexFunc(carried, func(other Attribute) bool { return other.Name == a.Name })
		if i < 0 {
			carried = append(carried, a)
		} else if carried[i].Type != a.Type {
			return false, fmt.Errorf("the attribute %s of its frames is both of the type %q and of the type %q; rename one", a.Name, carried[i].Type, a.Type)
		}
	}
	for i := range b.Out {
		out := &b.Out[i]
		had := len(out.attributes)
		if out.attributes = nil; out.Streams == 0 {
			out.attributes = carried
		}
		gained = gained || len(out.attributes) > had
	}
	return gained, nil
}

// carryAttributesRound takes attributes along the feedback edges, until all have arrived.
func (c *compiler) carryAttributesRound() {
	for again := true; again; {
		again = false
		for _, b := range c.blocks {
			gained, err := b.carryAttributes()
			if err != nil {
				c.fail(b, b.at, "%v", err)
				return
			}
			again = again || gained
		}
	}
}
