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

// A streamSearch cuts streams into blocks on a fixed grid. Each block is quantised with a
// step of its own, and the metrics carry on from block to block. The best survivor at the
// end of a block decides all but its last depth steps, which wait for the next block's
// survivor.
type streamSearch struct {
	search
	quantiser
	config       StreamConfig
	width        int // streams
	block, depth int // in steps

	taken   int64     // rows since the start
	pending []float32 // less than can be decoded
	bits    []uint32

	decisions, previous []uint32 // of this block and the last
	heldLength          int      // the steps of the last block in each lane; 0 before the first, or heldSingly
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

func newStreamSearch(c *trellis.Code, config StreamConfig, width int) (streamSearch, error) {
	if err := config.check(c); err != nil {
		return streamSearch{}, err
	}
	s := streamSearch{config: config, width: width, depth: cmp.Or(config.Depth, 20*(c.TailSteps()+1))}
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

func (s *streamSearch) reset() {
	s.taken, s.pending, s.heldLength, s.kernel.Lanes = 0, s.pending[:0], 0, s.width
	clear(s.step[:])
	if s.config.AnyStart {
		clear(s.kernel.Metrics())
	} else {
		s.kernel.Start(&acs.States{})
	}
}

func (s *streamSearch) checkInput(llrs []float32) error {
	if len(llrs)%s.width != 0 {
		return fmt.Errorf("%d LLRs are not whole rows of %d", len(llrs), s.width)
	}
	if err := s.checkNumbers(llrs, s.width, s.taken); err != nil {
		return err
	}
	s.taken += int64(len(llrs) / s.width)
	return nil
}

// takeBlocks takes as many whole blocks as fit the lanes from what is pending and from
// *llrs. They are valid until the next call. If there are too few it keeps them.
func (s *streamSearch) takeBlocks(llrs *[]float32, minBlocks int) []float32 {
	size := s.block * s.outputs * s.width
	total := min((len(s.pending)+len(*llrs))/size*size, cap(s.pending))
	if total < minBlocks*size {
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

// paddedPending returns what is pending, filled up to whole steps with erasures.
func (s *streamSearch) paddedPending() []float32 {
	for len(s.pending)%(s.outputs*s.width) != 0 {
		s.pending = append(s.pending, 0)
	}
	return s.pending
}

// traceHeld returns the bits held back from the last block, given the states in which it ends.
func (s *streamSearch) traceHeld(end acs.States) []uint32 {
	if s.heldLength == 0 {
		return nil
	}
	s.traceParts(s.held, s.previous, s.heldLength, end)
	return s.held
}

// hold keeps the decisions of this block, which has length steps in a lane, for the next.
func (s *streamSearch) hold(length int) {
	s.decisions, s.previous, s.heldLength = s.previous, s.decisions, length
}
