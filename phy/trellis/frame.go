package trellis

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

// Termination says in which states a frame starts and ends.
type Termination int

const (
	// Zero starts in state 0 and returns there through [Code.TailSteps] more steps.
	Zero Termination = iota
	// Open starts in state 0 and ends wherever the message leads.
	Open
	// TailBiting starts in the state in which the message makes it end.
	TailBiting
)

var terminations = []string{"zero", "none", "tail-biting"}

// String returns the name that flow files use: zero, none or tail-biting.
func (t Termination) String() string { return words.Constant(int(t), "Termination", terminations...) }

// ParseTermination is the inverse of [Termination.String].
func ParseTermination(name string) (Termination, error) {
	t := slices.Index(terminations, strings.ToLower(name))
	if t < 0 {
		return 0, fmt.Errorf("unknown termination %q; it must be one of %s", name, strings.Join(terminations, ", "))
	}
	return Termination(t), nil
}

const maxMessageBits = 1 << 24

var errEmpty = errors.New("the code is empty; get one from trellis.Parse")

// Frame is the block code that a convolutional code makes of messages of one
// length. It is immutable, so goroutines may share it.
type Frame struct {
	code        *Code
	messageBits int
	termination Termination
	// circulation[i] marks the bits of the state that a message reaches from
	// state 0 whose sum is bit i of its tail-biting start state.
	circulation []uint
}

// Frame returns the block code for messages of the given number of bits.
func (c *Code) Frame(messageBits int, termination Termination) (*Frame, error) {
	switch {
	case c.Inputs() == 0:
		return nil, errEmpty
	case messageBits < 1 || messageBits > maxMessageBits:
		return nil, fmt.Errorf("a frame has from 1 to %d message bits, not %d", maxMessageBits, messageBits)
	case messageBits%c.Inputs() != 0:
		return nil, fmt.Errorf("the code %v takes %d bits a step, so a frame cannot have %d; use a multiple of %[2]d",
			c, c.Inputs(), messageBits)
	case termination < Zero || termination > TailBiting:
		return nil, fmt.Errorf("unknown %v", termination)
	}
	f := &Frame{code: c, messageBits: messageBits, termination: termination}
	if termination == TailBiting {
		if _, ok := c.circulation(1); !ok {
			return nil, fmt.Errorf("the code %v cannot bite its tail at any length, as its feedback has an even number of taps; choose another termination", c)
		}
		var ok bool
		if f.circulation, ok = c.circulation(f.Steps()); !ok {
			return nil, fmt.Errorf("the code %v cannot bite its tail in %d steps, a multiple of a period of its feedback; change the length",
				c, f.Steps())
		}
	}
	return f, nil
}

// FrameOfCodeBits returns the block code whose codewords have the given length.
func (c *Code) FrameOfCodeBits(codeBits int, termination Termination) (*Frame, error) {
	if c.Inputs() == 0 {
		return nil, errEmpty
	}
	steps := codeBits / c.outputs
	if termination == Zero {
		steps -= c.TailSteps()
	}
	if codeBits%c.outputs != 0 || steps < 1 {
		return nil, fmt.Errorf("no frame of the code %v with termination %v has %d code bits: it gives %d a step, for at least %d steps",
			c, termination, codeBits, c.outputs, codeBits/c.outputs-steps+1)
	}
	return c.Frame(steps*c.Inputs(), termination)
}

// Code returns the convolutional code.
func (f *Frame) Code() *Code { return f.code }

// Termination returns how the frame ends.
func (f *Frame) Termination() Termination { return f.termination }

// MessageBits returns the length of a message, without the tail.
func (f *Frame) MessageBits() int { return f.messageBits }

// Steps returns the number of trellis steps, with the tail.
func (f *Frame) Steps() int {
	steps := f.messageBits / f.code.Inputs()
	if f.termination == Zero {
		steps += f.code.TailSteps()
	}
	return steps
}

// CodeBits returns the length of a codeword, with the tail.
func (f *Frame) CodeBits() int { return f.Steps() * f.code.outputs }

// circulation inverts I + A^steps over GF(2), where A moves a state by one step
// of zero input: a start state s comes back if s = A^steps·s + (the state
// reached from 0).
func (c *Code) circulation(steps int) (inverse []uint, ok bool) {
	rows := make([]uint, c.memory)
	inverse = make([]uint, c.memory)
	for j := range c.memory {
		column := 1<<j ^ c.afterZeros(1<<j, steps)
		for i := range rows {
			rows[i] |= uint(column>>i&1) << j
		}
		inverse[j] = 1 << j
	}
	for j := range rows {
		pivot := slices.IndexFunc(rows[j:], func(row uint) bool { return row>>j&1 == 1 })
		if pivot < 0 {
			return nil, false
		}
		pivot += j
		rows[j], rows[pivot] = rows[pivot], rows[j]
		inverse[j], inverse[pivot] = inverse[pivot], inverse[j]
		for i := range rows {
			if i != j && rows[i]>>j&1 == 1 {
				rows[i] ^= rows[j]
				inverse[i] ^= inverse[j]
			}
		}
	}
	return inverse, true
}

// afterZeros returns the state that the given number of steps of zero input lead to.
func (c *Code) afterZeros(start, steps int) int {
	state := start
	for taken := 1; taken <= steps && state != 0; taken++ {
		if state, _ = c.Step(state, 0); state == start {
			return c.afterZeros(start, steps%taken)
		}
	}
	return state
}
