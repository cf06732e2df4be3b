package viterbi

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// A streamer cuts streams into blocks on a fixed grid. Each block is rounded by
// a step of its own, and the metrics run on unbroken. The best survivor at the
// end of a block decides it, but for its last depth steps, which are held back
// for the next block's.
type streamer struct {
	search
	quantiser
	config       StreamConfig
	width        int // streams
	block, depth int // in steps

	taken   int64     // rows since the start
	pending []float32 // too little to decode
	bits    []uint32

	decisions, previous []uint32 // of this block and the last
	heldLength          int      // the steps of the last block in each lane; 0 before the first
	held                []uint32
}

const maxDepth = 1 << 16

func (config StreamConfig) check(c *trellis.Code) error {
	if c == nil || c.Inputs() == 0 {
		return refuse.ErrNoCode
	}
	if config.Depth < 0 || config.Depth > maxDepth {
		return fmt.Errorf("the traceback depth is %d; it must be from 1 to %d, or 0 for the default", config.Depth, maxDepth)
	}
	return nil
}

func newStreamer(c *trellis.Code, config StreamConfig, width int) (streamer, error) {
	if err := config.check(c); err != nil {
		return streamer{}, err
	}
	s := streamer{config: config, width: width, depth: cmp.Or(config.Depth, 20*(c.TailSteps()+1))}
	s.block = max(512, 1<<bits.Len(uint(2*s.depth-1))) // so that pieces of a power of two fill the lanes
	if _, err := acs.Memory(c, 2*s.block); err != nil {
		return s, err
	}
	s.search = newSearch(c, s.block)
	s.quantiser = newQuantiser(c, s.block)
	s.pending = lanes.Make[float32](len(s.fixed))
	s.bits, s.held = make([]uint32, s.block*s.inputs), make([]uint32, s.depth*s.inputs)
	s.decisions, s.previous = lanes.Make[uint32](s.block*s.words), lanes.Make[uint32](s.block*s.words)
	s.reset()
	return s, nil
}

func (s *streamer) reset() {
	s.taken, s.pending, s.heldLength, s.kernel.Lanes = 0, s.pending[:0], 0, s.width
	clear(s.step[:])
	if s.config.AnyStart {
		clear(s.kernel.Metrics())
	} else {
		s.kernel.Start(&acs.States{})
	}
}

func (s *streamer) admit(llrs []float32) error {
	if len(llrs)%s.width != 0 {
		return fmt.Errorf("%d LLRs are not whole rows of %d", len(llrs), s.width)
	}
	if err := s.checkNumbers(llrs, s.width, s.taken); err != nil {
		return err
	}
	s.taken += int64(len(llrs) / s.width)
	return nil
}

// cut takes as many whole blocks as fit the lanes from what is pending and from
// *llrs. They are valid until the next call. If there are too few it keeps them.
func (s *streamer) cut(llrs *[]float32, fewest int) []float32 {
	size := s.block * s.outputs * s.width
	total := min((len(s.pending)+len(*llrs))/size*size, cap(s.pending))
	if total < fewest*size {
		s.pending = append(s.pending, *llrs...)
		return nil
	}
	fresh := (*llrs)[:total-len(s.pending)]
	*llrs = (*llrs)[len(fresh):]
	if len(s.pending) == 0 {
		return fresh
	}
	blocks := append(s.pending, fresh...) //nolint:gocritic // it fits, and leaves with the caller
	s.pending = s.pending[:0]
	return blocks
}

// rest returns what is pending, as whole steps.
func (s *streamer) rest() []float32 {
	for len(s.pending)%(s.outputs*s.width) != 0 {
		s.pending = append(s.pending, 0)
	}
	return s.pending
}

// release returns the bits held back from the last block, given the states in
// which it ends, and holds back those of this one, which has length steps in a lane.
func (s *streamer) release(end acs.States, length int) []uint32 {
	var bits []uint32
	if s.heldLength > 0 {
		bits = s.held
		s.traceParts(bits, s.previous, s.heldLength, end)
	}
	s.decisions, s.previous, s.heldLength = s.previous, s.decisions, length
	return bits
}
