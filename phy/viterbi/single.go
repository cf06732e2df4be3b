package viterbi

import (
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// minBlocks is from how many blocks on it is faster to give each a lane, by instruction set.
var minBlocks = [isa.Levels]int{isa.Portable: lanes.N + 1, isa.NEON: 20, isa.AVX2: 25, isa.AVX512: 12}

// heldSingly stands for the steps in each lane where the last block was decoded by a singleSearch.
const heldSingly = -1

// A singleSearch decodes the blocks of a stream one after the other, with the states in the lanes.
type singleSearch struct {
	*acs.Single
	minBlocks, depth int
	this, last       *survivor

	arithmetic  *lanes.Arithmetic[int16]
	least, most []int16 // the limits of the LLRs, for a whole block
}

// A survivor is the best path at the end of a block, and the decisions of that block.
type survivor struct {
	decisions []uint64
	message   []byte
	state     int // mergeSteps before the end
}

// mergeSteps is how far back from any state a path has mostly joined the best one.
const mergeSteps = 24

// newSingleSearch returns nil if the code has no such kernel.
func newSingleSearch(c *trellis.Code, block, depth int) *singleSearch {
	kernel := acs.NewSingle(c)
	if kernel == nil {
		return nil
	}
	limit, size := acs.Limit(c), block*c.Outputs()
	newSurvivor := func() *survivor { return &survivor{decisions: make([]uint64, block), message: make([]byte, block)} }
	return &singleSearch{
		Single: kernel, minBlocks: minBlocks[isa.Best()], depth: depth,
		this: newSurvivor(), last: newSurvivor(),
		arithmetic: lanes.NewArithmetic[int16](), least: slices.Repeat([]int16{-limit}, size), most: slices.Repeat([]int16{limit}, size),
	}
}

// decode searches so many steps, and returns the best survivor's bits and its first state.
// The LLRs must be whole rows.
func (s *singleSearch) decode(llrs []int16, steps int) (message []byte, begin int) {
	s.arithmetic.Max(llrs, llrs, s.least)
	s.arithmetic.Min(llrs, llrs, s.most)
	p, cut := s.this, max(steps-mergeSteps, 0)
	s.Forward(p.decisions[:steps], llrs)
	end, _ := s.Best()
	p.state = s.Trace(p.message[cut:steps], p.decisions[cut:], end)
	return p.message[:steps], s.Trace(p.message[:cut], p.decisions, p.state)
}

// appendHeld appends the bits held back from the last block, given the state in which it ends.
func (s *singleSearch) appendHeld(bits []byte, state int) []byte {
	p := s.last
	first, cut := len(p.message)-s.depth, len(p.message)-mergeSteps
	if state = s.Trace(p.message[cut:], p.decisions[cut:], state); state != p.state && first < cut {
		s.Trace(p.message[first:cut], p.decisions[first:], state)
	}
	return append(bits, p.message[first:]...)
}

// decodeSingly is [Stream.decode] for too few blocks to fill the lanes. Between calls the metrics
// lie in a lane all the same, so that the next call may take either kernel.
func (s *Stream) decodeSingly(bits []byte, blocks []float32, steps int) []byte {
	single, lane, size := s.single, s.kernel.Lanes-1, steps*s.outputs
	single.Load(s.kernel.Metrics(), lane)
	for {
		block := blocks[:size]
		step := smoothStep(s.step[lane], lanes.MeasureOne(block))
		for l := range s.step {
			s.step[l] = step
		}
		if size%lanes.N != 0 { // at the end of the stream
			block = s.batch[:(copy(s.batch, block)/lanes.N+1)*lanes.N]
		}
		s.quantise(block)
		message, begin := single.decode(s.fixed[:len(block)], steps)
		bits = append(s.appendHeld(bits, lane, begin), message...)
		single.this, single.last, s.heldLength = single.last, single.this, heldSingly
		if blocks = blocks[size:]; len(blocks) == 0 {
			break
		}
		bits = bits[:len(bits)-s.depth]
	}
	single.Store(s.kernel.Metrics())
	s.kernel.Lanes = 1
	return bits
}
