package format

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes"
)

// Checker turns the numbers of one input into values, and finds what is wrong
// with them.
type Checker struct {
	Options
	ops        *lanes.Ops
	zero, sign float32
	hard       bool // the numbers are bits, whatever is made of them
	guessed    bool // nothing vouches for the format

	count  int64 // values passed
	shift  int64 // those lost or skipped before them, which still count towards frames
	survey survey
	packed *packedDecoder // nil in other formats
}

// NewChecker returns a checker of numbers that are stored as they are meant.
func NewChecker(o Options) *Checker {
	c := &Checker{Options: o, ops: lanes.New(), sign: 1}
	c.centreLevels()
	return c
}

// Check works in place, and returns how many numbers precede the first bad one.
func (c *Checker) Check(numbers []float32) (int, error) {
	n, err := c.convert(numbers)
	c.count += int64(n)
	return n, err
}

func (c *Checker) convert(values []float32) (n int, err error) {
	n = len(values)
	if c.Signal.Kind == graph.Bits || c.hard {
		for i, v := range values {
			if v*v != v || v > 1 { // one branch, which good bits never take
				n, err = i, c.notBit(i, v)
				break
			}
		}
	}
	if c.Signal.Kind == graph.Bits {
		return n, err
	}
	if bad := c.ops.FirstNaN(values[:n]); bad >= 0 {
		n, err = bad, c.notNumber(bad, values[bad])
	}
	if bad := c.firstNonLevel(values[:n]); bad >= 0 {
		n, err = bad, c.notLevel(bad, values[bad])
	}
	gain := c.sign * c.Gain
	if c.Signal.Kind == graph.Symbols {
		infinite := func(v float32) bool { return float32((v-c.zero)*gain)*0 != 0 }
		if bad := slices.IndexFunc(values[:n], infinite); bad >= 0 {
			n, err = bad, c.notNumber(bad, (values[bad]-c.zero)*gain)
		}
	}
	values = values[:n]
	if !c.hard {
		c.survey.take(values, c.zero, c.Options)
	}
	if zero := c.zero; zero != 0 {
		for i := range values {
			values[i] -= zero
		}
	}
	if gain != 1 {
		c.ops.Scale(values, values, gain)
	}
	return n, err
}

func (c *Checker) notBit(i int, v float32) error {
	hint := "a bit is 0 or 1"
	switch {
	case c.Format == Bits && (v == '0' || v == '1'):
		hint = "that is a digit, so the format may be text"
	case c.Format == Bits:
		hint = "the format bits has 0 or 1 in each byte; with eight to a byte it is packed"
	}
	return fmt.Errorf("%s is %v, not a bit; %s", c.place(i), v, hint)
}

func (c *Checker) notNumber(i int, v float32) error {
	hint := "an unknown value is written as 0"
	if c.guessed {
		hint = fmt.Sprintf("the input was taken for %s, so state its format if it has another", c.Format)
	}
	return fmt.Errorf("%s is %v; %s", c.place(i), v, hint)
}

// place says where number i of the present call lies.
func (c *Checker) place(i int) string {
	index, from := c.count+int64(i), "counting from 0"
	if size := c.encoding().Size; size > 0 {
		from += fmt.Sprintf("; at byte %d", index*int64(size))
	}
	if frame := int64(FrameValues(c.Signal)); c.Signal.Len > 0 {
		return fmt.Sprintf("value %d of frame %d (%s)", (index+c.shift)%frame, (index+c.shift)/frame, from)
	}
	return fmt.Sprintf("value %d (%s)", index, from)
}

// SpareError says that the input ends within a sample or a frame.
type SpareError struct{ text string }

func (e *SpareError) Error() string { return e.text }

// Finish takes the error that ended reading. It returns nil for a clean end,
// and a [SpareError] if a part of a sample or a frame is left over.
func (c *Checker) Finish(err error) error {
	c.survey.report(c.Options)
	var cut partialSample
	if !errors.Is(err, io.EOF) && !errors.As(err, &cut) {
		return err
	}
	unit := int64(FrameValues(c.Signal))
	spare, size := (c.count+c.shift)%unit, int64(c.encoding().Size)
	if c.packed != nil && c.packed.padded(spare) {
		spare = 0
	}
	left := plural(spare, "spare value")
	switch {
	case spare == 0 && cut == 0:
		return nil
	case c.Format == Packed:
		left = fmt.Sprintf("%s (%s)", plural(spare/8, "spare byte"), plural(spare, "bit"))
	case size > 0:
		left = plural(spare*size+int64(cut), "spare byte")
	}
	if c.Signal.Len == 0 {
		return &SpareError{fmt.Sprintf("the input ends within a sample: %s after %s; check the format", left, plural(c.count/unit, "whole sample"))}
	}
	hint := "check the frame length"
	if c.Format != "" {
		hint += fmt.Sprintf(" and the format (%s)", c.Format)
	}
	return &SpareError{fmt.Sprintf("the input ends within a frame: %s after %s of %d values; %s", left, plural(c.count/unit, "whole frame"), unit, hint)}
}

func plural(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
