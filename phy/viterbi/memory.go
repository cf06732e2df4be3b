package viterbi

import (
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// BatchMemory returns about the bytes that a [BatchDecoder] takes, without taking
// them. It returns an error if the frame is too long for one.
func BatchMemory(f *trellis.Frame) (int64, error) {
	if f == nil || f.Code() == nil {
		return 0, refuse.ErrNoFrame
	}
	return acs.Memory(f.Code(), f.Steps())
}

// StreamMemory is [BatchMemory] for a [Stream] or a [BatchStream].
func StreamMemory(c *trellis.Code, config StreamConfig) (int64, error) {
	if err := config.check(c); err != nil {
		return 0, err
	}
	// Two blocks are held, each of under four times the depth, or 1024 steps by default.
	return acs.Memory(c, max(8*config.Depth, 2048))
}
