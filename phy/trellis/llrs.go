package trellis

import (
	"fmt"

	"github.com/softflow-fec/softflow/phy/internal/refuse"
)

// LLRs holds the inputs and outputs of a soft-input soft-output decoder. The
// decoder reads the first two slices and fills those of the others that are
// not nil; no output may overlap another slice.
type LLRs[T int16 | float32 | float64] struct {
	// Channel has a value for each code bit.
	Channel []T
	// Prior has a value for each message bit. Nil stands for zeros.
	Prior []T

	// Posterior is all that is known of each message bit.
	Posterior []T
	// Extrinsic is Posterior less Prior. A decoder that is configured for a
	// parallel concatenation also leaves out the systematic channel value.
	Extrinsic []T
	// CodeExtrinsic is all that is known of each code bit, less Channel.
	CodeExtrinsic []T
}

// Check reports a slice whose length is not that of the given number of frames, an
// output that overlaps another slice, or an input that is NaN.
func (l *LLRs[T]) Check(f *Frame, frames int) error {
	if err := l.CheckLengths(f, frames); err != nil {
		return err
	}
	if err := checkNumbers("Channel", l.Channel); err != nil {
		return err
	}
	return checkNumbers("Prior", l.Prior)
}

// CheckLengths is Check without the search for NaN.
func (l *LLRs[T]) CheckLengths(f *Frame, frames int) error {
	if f == nil || f.code == nil {
		return refuse.ErrNoFrame
	}
	all := [...][]T{l.Channel, l.Prior, l.Posterior, l.Extrinsic, l.CodeExtrinsic}
	for i, length := range [...]int{f.CodeBits(), f.messageBits, f.messageBits, f.messageBits, f.CodeBits()} {
		if (i == 0 || all[i] != nil) && len(all[i]) != frames*length {
			return fmt.Errorf("%s has %d values; %d frame(s) of %d need %d", refuse.LLRNames[i], len(all[i]), frames, length, frames*length)
		}
	}
	return refuse.OverlappingOutput(&all)
}

func checkNumbers[T int16 | float32 | float64](name string, values []T) error {
	for i, v := range values {
		if v != v { //nolint:gocritic,staticcheck // true only of NaN, and needs no conversion
			return refuse.NaN("%s[%d]", name, i)
		}
	}
	return nil
}
