package graph

import (
	"maps"
	"slices"
)

// Tag declares a fact, such as a modulation's name, that a block puts on its outputs
// while the flow is compiled. It travels downstream, so that the user states it once.
// A [Param] that inherits takes the tag of its own name.
type Tag struct {
	Name  string
	Scope Scope
	Help  string
}

// Scope says how far downstream a tag holds, if no block replaces or removes it.
type Scope uint8

// The scopes. A tag that no type of the registry declares has the first.
const (
	// WholeChain tags hold to the end.
	WholeChain Scope = iota
	// SameCode tags describe the code that the positions belong to. They end at an
	// encoder or a decoder; see [Setup.Recoded].
	SameCode
	// SameKind tags end where bits, symbols or LLRs become another of the three.
	SameKind
)

func (s Scope) String() string {
	return [...]string{"to the end", "to the next encoder or decoder", "while the values are of one kind"}[s]
}

// A tagValue is a text, or the signal that this one is a part of.
type tagValue struct {
	text  string
	whole *Signal
}

// WithTag returns the signal with a value for a [Tag]. An empty value removes it.
func (s Signal) WithTag(tag, value string) Signal { return s.with(tag, tagValue{text: value}) }

// Tag returns the value that [Signal.WithTag] gave a tag upstream, or "".
func (s Signal) Tag(tag string) string { return s.tags[tag].text }

// WithWhole returns the signal with a tag that holds the signal it is a part of, with
// that one's own tags, for the block that joins the parts again.
func (s Signal) WithWhole(tag string, whole Signal) Signal {
	if whole.Kind == 0 {
		return s.with(tag, tagValue{})
	}
	return s.with(tag, tagValue{whole: &whole})
}

// Whole returns what [Signal.WithWhole] gave a tag upstream, or a signal of Kind 0.
func (s Signal) Whole(tag string) Signal {
	if whole := s.tags[tag].whole; whole != nil {
		return *whole
	}
	return Signal{}
}

// Tags returns the names of the tags that have a value, in order.
func (s Signal) Tags() []string { return slices.Sorted(maps.Keys(s.tags)) }

// Untagged returns the signal without its tags.
func (s Signal) Untagged() Signal {
	s.tags = nil
	return s
}

func (s Signal) with(tag string, value tagValue) Signal {
	tags := map[string]tagValue{tag: value}
	for name, other := range s.tags {
		if name != tag {
			tags[name] = other
		}
	}
	if s.tags = tags; value == (tagValue{}) {
		delete(tags, tag)
	}
	return s
}

func (s Signal) without(ends func(tag string) bool) Signal {
	s.tags = maps.Clone(s.tags)
	maps.DeleteFunc(s.tags, func(tag string, _ tagValue) bool { return ends(tag) })
	return s
}

// Recoded returns a signal without the tags of the scope [SameCode]. An encoder or a
// decoder describes its output from that.
func (s *Setup) Recoded(signal Signal) Signal {
	return signal.without(func(tag string) bool { return s.registry.tags[tag].Scope == SameCode })
}

// endKind drops the tags of the scope [SameKind] from an output that is of another
// kind than the first input, unless they are the block's own.
func (s *Setup) endKind(out Signal) Signal {
	b := s.block
	if len(b.In) == 0 || b.In[0].Kind == out.Kind {
		return out
	}
	return out.without(func(tag string) bool {
		return s.registry.tags[tag].Scope == SameKind && out.tags[tag] == b.In[0].tags[tag]
	})
}
