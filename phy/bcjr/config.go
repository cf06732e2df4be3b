package bcjr

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// Algorithm says how two probabilities are added.
type Algorithm int

const (
	// MAP adds them exactly.
	MAP Algorithm = iota
	// MaxLog takes the larger, so its decisions do not depend on the input's scale.
	MaxLog
	// LogMAP corrects the larger from a table of [Config.TableSize] entries.
	LogMAP
	// FixedPoint is log-MAP on the short words of [Config.Words].
	FixedPoint
)

// String returns the name that flow files use.
func (a Algorithm) String() string {
	return words.Constant(int(a), "Algorithm", "map", "max-log", "log-map", "fixed-point")
}

// Schedule says which backward metrics β are kept for the forward pass.
type Schedule int

const (
	// Full keeps them all.
	Full Schedule = iota
	// Sliding keeps those of one window, and estimates β from the steps beyond its end.
	Sliding
	// Forward keeps a few, and gets the rest by inverting the backward recursion.
	Forward
	// Combined is Forward within each window of Sliding.
	Combined
)

// String returns full, sliding, forward or combined.
func (s Schedule) String() string {
	return words.Constant(int(s), "Schedule", "full", "sliding", "forward", "combined")
}

func (s Schedule) slides() bool  { return s == Sliding || s == Combined }
func (s Schedule) inverts() bool { return s == Forward || s == Combined }

// withinWindow returns what the schedule does with one window.
func (s Schedule) withinWindow() Schedule {
	switch s {
	case Sliding:
		return Full
	case Combined:
		return Forward
	default:
		return s
	}
}

// Config chooses a decoder. The zero value is exact MAP over the whole frame.
// A field that the algorithm or the schedule does not use must be 0.
type Config struct {
	Algorithm Algorithm
	// TableSize is the number of entries in LogMAP's table; 0 means 8.
	TableSize int
	// Words are FixedPoint's word lengths.
	Words Words
	// Reliability is the LLR of a received value of 1, which is 4·Es/N0 over
	// AWGN. FixedPoint needs it to quantise received values; 0 means 4.
	Reliability float64
	// Double keeps the decoder off the vector kernels, as [Decoder.Decode64] does.
	Double bool

	Schedule Schedule
	// Window is the number of steps that Sliding and Combined put out at a time,
	// and Overlap the number beyond them over which β converges. An Overlap
	// of 0 means five constraint lengths, too few if punctured (see [Overlap]),
	// and a Window of 0 means as many steps as Overlap.
	Window, Overlap int
	// Tolerance bounds the error that Forward and Combined add to an LLR: they
	// keep a β wherever the error could exceed it. 0 means 1e-3.
	Tolerance float64
	// Interval replaces Tolerance by a fixed distance between the β that are
	// kept. Nothing then bounds the error, which grows with the SNR.
	Interval int

	// Scale multiplies Extrinsic and CodeExtrinsic; 0 means 1.
	Scale float64
	// Parallel leaves the systematic channel value out of Extrinsic, as the other
	// decoder of a parallel concatenation has that value already.
	Parallel bool
}

const (
	maxWindow  = 1 << 20
	maxOverlap = 1 << 16
)

// Overlap returns an overlap that costs little in error rate, for a
// code that is punctured to the given rate. Up to rate 1/2 it is five constraint
// lengths; beyond, it grows as redundancy shrinks, to at most 16 times that.
func Overlap(code *trellis.Code, rate float64) int {
	steps := 5 * float64(code.TailSteps()+1)
	if rate > 0.5 {
		steps /= max(2*(1-rate), 1.0/16)
	}
	return int(math.Round(steps))
}

// resolve checks the configuration and fills in its defaults.
func (c Config) resolve(code *trellis.Code) (Config, error) {
	if err := errors.Join(c.checkArithmetic(), c.checkSchedule()); err != nil {
		return c, err
	}
	c.Overlap = cmp.Or(c.Overlap, Overlap(code, 0))
	c.Window = cmp.Or(c.Window, c.Overlap)
	c.TableSize = cmp.Or(c.TableSize, 8)
	c.Reliability = cmp.Or(c.Reliability, 4)
	c.Tolerance = cmp.Or(c.Tolerance, 1e-3)
	c.Scale = cmp.Or(c.Scale, 1)
	return c, nil
}

func (c Config) checkArithmetic() error {
	switch {
	case c.Algorithm < MAP || c.Algorithm > FixedPoint:
		return fmt.Errorf("unknown %v", c.Algorithm)
	case c.TableSize != 0 && c.Algorithm != LogMAP:
		return fmt.Errorf("the algorithm %v takes no table size; use %v", c.Algorithm, LogMAP)
	case (c.Words != Words{} || c.Reliability != 0) && c.Algorithm != FixedPoint:
		return fmt.Errorf("the algorithm %v takes no word lengths and no reliability; use %v", c.Algorithm, FixedPoint)
	case !within(c.Reliability, math.MaxFloat32):
		return fmt.Errorf("the reliability must be positive and finite, not %v", c.Reliability)
	case !within(c.Scale, 1):
		return fmt.Errorf("the scale must be above 0 and at most 1, not %v", c.Scale)
	}
	return nil
}

func (c Config) checkSchedule() error {
	switch {
	case c.Schedule < Full || c.Schedule > Combined:
		return fmt.Errorf("unknown %v", c.Schedule)
	case c.Schedule.inverts() && c.Algorithm != MAP:
		return fmt.Errorf("the %v schedule undoes additions of probabilities, which %v does not make exactly; use the algorithm %v or the %v schedule",
			c.Schedule, c.Algorithm, MAP, Sliding)
	case (c.Window != 0 || c.Overlap != 0) && !c.Schedule.slides():
		return fmt.Errorf("the %v schedule has no window and no overlap; use %v or %v", c.Schedule, Sliding, Combined)
	case (c.Tolerance != 0 || c.Interval != 0) && !c.Schedule.inverts():
		return fmt.Errorf("the %v schedule takes no tolerance and no interval; use %v or %v", c.Schedule, Forward, Combined)
	case c.Tolerance != 0 && c.Interval != 0:
		return errors.New("a fixed interval bounds no error; give either it or a tolerance")
	case c.Interval < 0:
		return fmt.Errorf("an interval cannot have %d steps", c.Interval)
	case !within(c.Tolerance, 0.1):
		return fmt.Errorf("the tolerance must be above 0 and at most 0.1, not %v", c.Tolerance)
	}
	return checkWindow(c.Window, c.Overlap)
}

func checkWindow(window, overlap int) error {
	switch {
	case window < 0 || window > maxWindow:
		return fmt.Errorf("a window has from 1 to %d steps, not %d", maxWindow, window)
	case overlap < 0 || overlap > maxOverlap:
		return fmt.Errorf("an overlap has from 1 to %d steps, not %d", maxOverlap, overlap)
	}
	return nil
}

// within is false for NaN.
func within(x, limit float64) bool { return x >= 0 && x <= limit }
