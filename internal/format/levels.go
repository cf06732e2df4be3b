package format

import (
	"errors"
	"fmt"
	"math"
	mathbits "math/bits"
	"slices"

	"github.com/softflow-fec/softflow/internal/scalar"
)

// MaxSoftBits is the largest [Options.SoftBits].
const MaxSoftBits = 16

// topLevel returns the level of a sure one.
func (o Options) topLevel() float32 { return float32(int(1)<<o.SoftBits - 1) }

// levelFormat is the guess for levels that have no signature and are not text.
func (o Options) levelFormat() Format {
	switch {
	case o.Fallback == F32 || o.Fallback == S16:
		return o.Fallback
	case o.SoftBits > 8:
		return S16
	}
	return U8
}

// checkLevelFormat refuses a format that has no room for the levels.
func (o Options) checkLevelFormat() error {
	stored := encodings[o.Format]
	room := 8 * stored.Size
	if stored.Kind == scalar.Int {
		room--
	}
	switch {
	case o.SoftBits > 0 && o.Signal.Faded:
		return errors.New("faded symbols cannot be levels, as their gains are none; leave out soft_bits")
	case o.SoftBits > 1 && o.Format.hard():
		return fmt.Errorf("%s holds hard bits, not levels of %d bits; leave out soft_bits, or read a level from each byte with the format u8", o.Format, o.SoftBits)
	case stored.Size > 0 && o.SoftBits > room:
		return fmt.Errorf("%s cannot hold the levels 0 to %v of soft_bits=%d; u8 holds 8 bits, s16 holds 15, and text, npy and sigmf hold 16",
			o.Format, o.topLevel(), o.SoftBits)
	}
	return nil
}

// startLevels overrides what the format, which is known by now, makes of a number.
func (r *Reader) startLevels() error {
	if r.hard && r.SoftBits > 1 {
		return fmt.Errorf("the input holds hard bits, not levels of %d bits; leave out soft_bits", r.SoftBits)
	}
	r.centreLevels()
	return r.checkLevelFormat()
}

func (c *Checker) centreLevels() {
	if c.SoftBits > 0 {
		c.zero, c.sign = c.topLevel()/2, -1
	}
}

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
	case c.guessed:
		hint = fmt.Sprintf("check soft_bits; the input was taken for %s, so state its format if it has another", c.Format)
	case v < 1<<MaxSoftBits-1:
		hint = fmt.Sprintf("it needs soft_bits=%d or more", mathbits.Len(uint(math.Ceil(float64(v)))))
	}
	return fmt.Errorf("%s is %v, but the levels of soft_bits=%d run from 0 to %v; %s", c.place(i), v, c.SoftBits, c.topLevel(), hint)
}
