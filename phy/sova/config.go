// Package sova decodes convolutional codes with the soft-output Viterbi
// algorithm, by Hagenauer's rule or Battail's, on frames or on streams. It takes
// a priori LLRs and gives extrinsic ones, so it serves in iterative decoders.
package sova

import (
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/internal/words"
)

// Rule says which competing paths lower the reliability of a decided bit.
type Rule int

const (
	// Hagenauer counts the paths that lose to the most likely one where they
	// meet it, and disagree with it on the bit.
	Hagenauer Rule = iota
	// Battail also counts the paths that lost to those. Over a whole frame that
	// is max-log BCJR.
	Battail
)

// String returns the name that flow files use.
func (r Rule) String() string { return words.Constant(int(r), "Rule", "hagenauer", "battail") }

// Config chooses a decoder. The zero value is Hagenauer's rule without limits.
type Config struct {
	Rule Rule
	// Threshold limits the difference between two metrics, and so the magnitude
	// of a posterior, in the units of the input; 0 means no limit.
	Threshold float64
	// Depth is the number of later steps at which competing paths can still update a bit;
	// 0 means all. The time that decoding takes grows in proportion to it.
	Depth int
	// BestEnd traces an open end back from its best state and ignores the other
	// survivors, as Lin and Cheng's decoder does, which overrates the last bits.
	// Otherwise they count as competing paths that merge with it after the last step.
	BestEnd bool

	// Scale multiplies Extrinsic and CodeExtrinsic; 0 means 1.
	Scale float64
	// Parallel leaves the systematic channel value out of Extrinsic, as the other
	// decoder of a parallel concatenation has that value already.
	Parallel bool
}

const maxDepth = 1 << 12

func (c *Config) check() error {
	switch {
	case c.Rule != Hagenauer && c.Rule != Battail:
		return fmt.Errorf("unknown rule %d; it must be Hagenauer or Battail", c.Rule)
	case c.Threshold < 0 || math.IsNaN(c.Threshold):
		return fmt.Errorf("the threshold is %v; it must be above 0, or 0 for none", c.Threshold)
	case c.Threshold > 0 && float32(c.Threshold) == 0:
		return fmt.Errorf("the threshold %v is too small for a float32, so every output would be 0", c.Threshold)
	case c.Depth < 0 || c.Depth > maxDepth:
		return fmt.Errorf("the update depth is %d; it must be from 1 to %d, or 0 for no limit", c.Depth, maxDepth)
	case c.Scale < 0 || c.Scale > 1 || math.IsNaN(c.Scale):
		return fmt.Errorf("the scale is %v; it must be above 0 and at most 1, or 0 for 1", c.Scale)
	}
	return nil
}
