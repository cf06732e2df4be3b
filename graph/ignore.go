package graph

import (
	"fmt"
	"slices"
)

// Ignore takes away the edge into an optional input, for a block whose parameters leave it no
// use for that input. Blocks that served only that edge are left out, and so is a loop that it
// closed, so one variable can switch off a whole branch. Only a [Spec.Needs] may call it.
func (s *Setup) Ignore(port string) {
	i := s.input(port)
	if !s.block.Spec.Inputs[i].Optional {
		panic(fmt.Sprintf("the input %q is not optional, so it cannot be ignored", port))
	}
	if e := s.block.feeds[i]; e != nil {
		s.block.feeds[i] = nil
		e.from.readers = slices.DeleteFunc(e.from.readers, func(other *edge) bool { return other == e })
	}
}

// DropsFrames says that a [Spec.Sequential] block of frames may leave some out. It moves the
// others to the first lanes, lowers [Call.Frames], and sets [Call.First] to the number that it
// has given before. Its frames then cannot meet any that have gone another way.
func (s *Setup) DropsFrames() { s.block.drops = true }
