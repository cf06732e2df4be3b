package graph

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

// Registry is a set of block types. It is a value: the zero one is empty, and
// [Registry.With] leaves its receiver as it was.
type Registry struct {
	specs map[string]*Spec
	tags  map[string]Tag
}

// With returns a registry that also holds the given types. It refuses a spec
// that is malformed, or whose type is taken.
func (r Registry) With(specs ...Spec) (Registry, error) {
	all := map[string]*Spec{}
	maps.Copy(all, r.specs)
	tags := map[string]Tag{}
	maps.Copy(tags, r.tags)
	for _, spec := range specs {
		if err := spec.check(); err != nil {
			return r, err
		}
		key := strings.ToLower(spec.Type)
		if all[key] != nil {
			return r, fmt.Errorf("block type %q is already registered", spec.Type)
		}
		all[key] = &spec
		for _, tag := range spec.Tags {
			if known, ok := tags[tag.Name]; ok && known.Scope != tag.Scope {
				return r, fmt.Errorf("block type %q: the tag %s already holds %v; give it that scope, or another name", spec.Type, tag.Name, known.Scope)
			}
			tags[tag.Name] = tag
		}
	}
	r.specs, r.tags = all, tags
	return r, nil
}

// Types returns the names of the types, in order.
func (r Registry) Types() []string { return slices.Sorted(maps.Keys(r.specs)) }

// Spec returns a type by its name, in any letter case.
func (r Registry) Spec(name string) (Spec, error) {
	spec := r.specs[strings.ToLower(name)]
	if spec == nil {
		return Spec{}, words.Unknown("block type", name, r.Types())
	}
	return *spec, nil
}
