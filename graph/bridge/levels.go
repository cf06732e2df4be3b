package bridge

import (
	"fmt"
	"math"
	mathbits "math/bits"
	"slices"
)

// MaxSoftBits is the largest [Options.SoftBits].
const MaxSoftBits = 16

// topLevel returns the level of a sure one.
func (o Options) topLevel() float32 { return float32(int(1)<<o.SoftBits - 1) }

// firstNonLevel returns the index of the first number out of range, or -1.
func (c *Checker) firstNonLevel(numbers []float32) int {
	if c.SoftBits == 0 {
		return -1
	}
	top := c.topLevel()
	return slices.IndexFunc(numbers, func(v float32) bool { return v < 0 || v > top })
}

func (c *Checker) notLevel(i int, v float32) error {
	hint := "check soft_bits and the format"
	switch {
	case v < 0:
		hint = "levels have no sign, so leave out soft_bits for signed values"
	case c.Guessed:
		hint = fmt.Sprintf("check soft_bits; the input was taken for %s, so state its format if it has another", c.Format)
	case v < 1<<MaxSoftBits-1:
		hint = fmt.Sprintf("it needs soft_bits=%d or more", mathbits.Len(uint(math.Ceil(float64(v)))))
	}
	return fmt.Errorf("%s is %v, but the levels of soft_bits=%d run from 0 to %v; %s", c.locate(i), v, c.SoftBits, c.topLevel(), hint)
}
