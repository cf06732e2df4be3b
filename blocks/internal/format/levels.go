package format

import (
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
)

// levelFormat is the guess for levels that have no signature and are not text.
func (o Options) levelFormat() string {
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
	f := o.Spec()
	stored := f.Raw.Type
	room := 8 * stored.Size
	if stored.Kind == scalar.Int {
		room--
	}
	switch {
	case o.SoftBits > 0 && o.Signal.Faded:
		return errors.New("faded symbols cannot be levels, as their gains are none; leave out soft_bits")
	case o.SoftBits > 1 && onlyBits(f):
		return fmt.Errorf("%s holds hard bits, not levels of %d bits; leave out soft_bits, or read a level from each byte with the format u8", o.Format, o.SoftBits)
	case stored.Size > 0 && o.SoftBits > room:
		return fmt.Errorf("%s cannot hold the levels 0 to %v of soft_bits=%d; u8 holds 8 bits, s16 holds 15, and text, npy and sigmf hold 16",
			o.Format, 1<<o.SoftBits-1, o.SoftBits)
	}
	return nil
}

// checkLevels is for the reader to call once it knows what the input holds.
func (r *Reader) checkLevels() error {
	if r.checker.Hard && r.SoftBits > 1 {
		return fmt.Errorf("the input holds hard bits, not levels of %d bits; leave out soft_bits", r.SoftBits)
	}
	return r.checkLevelFormat()
}
