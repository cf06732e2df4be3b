package turbo

import (
	"slices"

	"github.com/softflow-fec/softflow/phy/trellis"
)

// parts returns, for a message of the given number of steps, the number of steps in which
// the constituents are multiplexed and punctured, and the bits that follow.
func (s *scheme) parts(messageSteps int) (multiplexed, tailBits int) {
	if s.jointTail {
		return messageSteps + s.codes[0].TailSteps(), 0
	}
	for i, code := range s.codes {
		if s.terminations[i] == trellis.Zero {
			tailBits += code.TailSteps() * code.Outputs()
		}
	}
	return messageSteps, tailBits
}

func (s *scheme) codeBits(messageSteps int) int {
	multiplexed, tailBits := s.parts(messageSteps)
	return s.pattern.Sent(multiplexed*len(s.outputs)) + tailBits
}

// buildLayouts decides where each of the constituents' code bits goes.
func (c *Code) buildLayouts(s *scheme) {
	for i, frame := range c.constituents {
		c.layouts[i] = slices.Repeat([]int32{-1}, frame.CodeBits())
	}
	messageSteps := c.MessageBits() / s.codes[0].Inputs()
	c.sources = make([]int32, 0, s.codeBits(messageSteps))
	send := func(i, bit int) {
		c.layouts[i][bit] = int32(len(c.sources))
		c.sources = append(c.sources, int32(i*len(c.layouts[0])+bit))
	}
	multiplexed, _ := s.parts(messageSteps)
	for t := range multiplexed {
		for j, out := range s.outputs {
			if s.pattern.Sends(t*len(s.outputs) + j) {
				send(out.constituent, t*s.codes[out.constituent].Outputs()+out.index)
			}
		}
	}
	for i, code := range s.codes {
		for bit := multiplexed * code.Outputs(); bit < len(c.layouts[i]); bit++ {
			send(i, bit)
		}
	}
	first, second := systematicBits(c.constituents[0]), systematicBits(c.constituents[1])
	for i, bit := range second {
		c.layouts[1][bit] = c.layouts[0][first[c.permutation[i]]]
	}
}

// systematicBits returns which code bit repeats each message bit, or nil if the
// code is not systematic.
func systematicBits(frame *trellis.Frame) []int32 {
	var bits []int32
	code := frame.Code()
	for j := range code.Outputs() {
		input, ok := code.Systematic(j)
		if !ok {
			continue
		}
		if bits == nil {
			bits = make([]int32, frame.MessageBits())
		}
		for t := range frame.MessageBits() / code.Inputs() {
			bits[t*code.Inputs()+input] = int32(t*code.Outputs() + j)
		}
	}
	return bits
}
