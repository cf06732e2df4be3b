package journal

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime/internal/stored"
)

// unrevised returns settings without the revisions of their blocks.
func unrevised(settings map[string]string) map[string]string {
	settings = maps.Clone(settings)
	maps.DeleteFunc(settings, func(key, _ string) bool { return strings.HasPrefix(key, stored.RevisionOf) })
	return settings
}

// revised returns the blocks whose revisions differ between two sets of settings.
func revised(was, is map[string]string) (blocks []string) {
	for _, key := range keysOf(was, is) {
		if block, ok := strings.CutPrefix(key, stored.RevisionOf); ok && was[key] != is[key] {
			blocks = append(blocks, block)
		}
	}
	return blocks
}

// A correctedError says that a block's revision has changed since a point was counted.
type correctedError struct {
	blocks []string
	point  *Point
}

func (e correctedError) Error() string {
	names := slices.Clone(e.blocks)
	for i, block := range names {
		names[i] = fmt.Sprintf("%s (%s)", block, e.point.settings[block+".type"])
	}
	return "it was counted by another revision of the block " + strings.Join(names, " and ") + ", which gives other counts"
}

// recompile compiles each point again, if this program has the flow's blocks and
// tables. That shows which points were counted before a correction. It gives the
// others their code rate and Es/N0, which the first release did not store.
func (c *Contents) recompile(registry graph.Registry) {
	flow, err := c.flow()
	if err != nil {
		return
	}
	for _, p := range c.Points {
		plan, err := p.compile(flow, registry)
		if err == nil {
			err = p.matches(plan)
		}
		if corrected := (correctedError{}); errors.As(err, &corrected) {
			p.outdated = corrected.blocks
		} else if err == nil {
			p.Result.Channel = plan.Channel
		}
	}
}

// sameRevisions refuses to put the counts from before a correction beside those
// from after it. The files have been recompiled.
func sameRevisions(files []*Contents) error {
	sameSettings := map[string]filePoint{} // by the fingerprint of the unrevised settings
	outdated := map[string]filePoint{}     // by block
	var all []filePoint
	for _, file := range files {
		for _, p := range file.Points {
			all = append(all, filePoint{p, file.Path})
			for _, block := range p.outdated {
				outdated[block] = filePoint{p, file.Path}
			}
		}
	}
	for _, here := range all {
		id := stored.Fingerprint(unrevised(here.settings))
		others := []filePoint{sameSettings[id]}
		for _, block := range revised(nil, here.settings) {
			if !slices.Contains(here.outdated, block) {
				others = append(others, outdated[block])
			}
		}
		for _, other := range others {
			if other.Point == nil {
				continue
			}
			if blocks := revised(other.settings, here.settings); blocks != nil {
				return fmt.Errorf("%s does not go with %s: %w", other.path, here.path, correctedError{blocks, other.Point})
			}
		}
		sameSettings[id] = here
	}
	return nil
}
