package graph

import "github.com/softflow-fec/softflow/internal/paths"

// checkPlaces refuses a flow that would write over its own input, or in which
// two blocks would share a file or a standard stream.
func (c *compiler) checkPlaces() {
	type use struct {
		block  *block
		place  string
		writes bool
	}
	var uses []use
	for _, b := range c.blocks {
		for _, place := range b.Reads {
			uses = append(uses, use{b, place, false})
		}
		for _, place := range b.Writes {
			uses = append(uses, use{b, place, true})
		}
	}
	for i, later := range uses {
		for _, earlier := range uses[:i] {
			switch {
			case later.place == "-" && earlier.place == "-" && later.writes == earlier.writes:
				c.fail(later.block, later.block.at, "%s already uses that standard stream; give one of them a file", earlier.block.Name)
			case !later.writes && !earlier.writes, !paths.Same(later.place, earlier.place):
			case later.writes && earlier.writes:
				c.fail(later.block, later.block.at, "%s also writes %s; give each a file of its own", earlier.block.Name, later.place)
			default:
				c.fail(later.block, later.block.at, "%s is both an input and an output, and writing would destroy it; choose another output", later.place)
			}
		}
	}
}
