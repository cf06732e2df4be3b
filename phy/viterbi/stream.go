package viterbi

import (
	"math"
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/acs"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// StreamConfig holds the choices for a stream. The zero value is a good one.
type StreamConfig struct {
	// Depth is the least number of later steps that a decision takes into
	// account. 0 stands for 20 constraint lengths, enough for rate 7/8.
	Depth int
	// AnyStart is for a stream that is received from somewhere in its middle. Otherwise the encoder
	// is known to start in state 0.
	AnyStart bool
	// Gather makes a [Stream] wait for 32 blocks at a time. The same bits come
	// later, but at full speed however small the pieces.
	Gather bool
}

// Stream decodes an endless stream in constant memory. Its output does not
// depend on how the input is cut, but it is fastest on pieces of 32 blocks or
// more; see [Stream.Delay] and [StreamConfig.Gather]. It is not safe for
// concurrent use.
type Stream struct {
	streamSearch
	batch []float32
	// minSteps is the fewest steps of a block that are worth a lane of their own.
	minSteps int

	// single is nil unless the code has a kernel with the states in the lanes.
	single *singleSearch
}

// NewStream returns a decoder at the start of a stream.
func NewStream(c *trellis.Code, config StreamConfig) (*Stream, error) {
	st, err := newStreamSearch(c, config, 1)
	if err != nil {
		return nil, err
	}
	s := &Stream{streamSearch: st, batch: lanes.Make[float32](len(st.fixed)), minSteps: st.block}
	s.single = newSingleSearch(c, s.block, s.depth)
	if isa.Best() != isa.Portable { // else an idle lane costs nothing
		s.minSteps = 8 * (c.TailSteps() + 1) // about what metrics take to forget their start
	}
	return s, nil
}

// Decode takes any number of further LLRs, and appends to bits those that are
// now decided, one in each byte. After an error it has taken nothing. It
// allocates only if bits lacks room.
func (s *Stream) Decode(bits []byte, llrs []float32) ([]byte, error) {
	if err := s.checkInput(llrs); err != nil {
		return bits, err
	}
	for blocks := s.takeBlocks(&llrs, s.minBlocks()); blocks != nil; blocks = s.takeBlocks(&llrs, s.minBlocks()) {
		bits = s.decode(bits, blocks, s.block)
		bits = bits[:len(bits)-s.depth*s.inputs]
	}
	return bits, nil
}

// Flush ends the stream and starts a new one. It appends all remaining bits, so
// that every step received has given its own. A trailing part of a step is
// filled up with erasures.
func (s *Stream) Flush(bits []byte) []byte {
	rest := s.paddedPending()
	if whole := len(rest) - len(rest)%(s.block*s.outputs); whole > 0 {
		bits, rest = s.decode(bits, rest[:whole], s.block), rest[whole:]
		bits = bits[:len(bits)-s.depth*s.inputs]
	}
	bits = s.decode(bits, rest, len(rest)/s.outputs)
	s.Reset()
	return bits
}

// Reset drops what the decoder holds and starts a new stream.
func (s *Stream) Reset() { s.reset() }

// Delay returns the largest number of steps that are in and not yet out.
// Bits leave a block at a time, of 512 steps unless the depth is above 256.
func (s *Stream) Delay() int { return s.minBlocks()*s.block + s.depth - 1 }

func (s *Stream) minBlocks() (blocks int) {
	if s.config.Gather {
		return lanes.N
	}
	return 1
}

// decode appends the bits held back, then all those of up to 32 blocks.
func (s *Stream) decode(bits []byte, blocks []float32, steps int) []byte {
	if s.single != nil && (steps < s.block || len(blocks) < s.single.minBlocks*steps*s.outputs) {
		return s.decodeSingly(bits, blocks, steps)
	}
	heldLane := s.kernel.Lanes - 1
	parts := s.forward(blocks, steps)
	length := steps / parts
	words := s.bits[:steps*s.inputs]
	begin := s.traceParts(words, s.decisions, length, s.kernel.Best())
	if s.kernel.Lanes > parts {
		s.traceParts(words[(steps-s.depth)*s.inputs:], s.decisions, length, begin.Moved(-1))
	}
	bits = s.appendHeld(bits, heldLane, begin.Of(0))
	s.hold(length)
	if steps > 0 {
		words = mergeParts(words, parts)
		at := len(bits)
		bits = slices.Grow(bits, s.kernel.Lanes*len(words))[:at+s.kernel.Lanes*len(words)]
		s.ops.Unpack(bits[at:], words)
	}
	return bits
}

// appendHeld appends the bits held back from the last block, given the lane and the state in
// which it ends.
func (s *Stream) appendHeld(bits []byte, lane, state int) []byte {
	if s.heldLength == heldSingly {
		return s.single.appendHeld(bits, state)
	}
	var end acs.States
	end.Set(lane, state)
	for held := s.traceHeld(end); len(held) > 0; {
		later := (len(held) - 1) / (s.heldLength * s.inputs) // lanes
		part := held[:len(held)-later*s.heldLength*s.inputs]
		for _, word := range part {
			bits = append(bits, byte(word>>(lane-later)&1))
		}
		held = held[len(part):]
	}
	return bits
}

// forward takes the search through some blocks. If they would leave lanes idle, it
// cuts each into parts, a lane to a part. That changes no decision.
func (s *Stream) forward(blocks []float32, steps int) (parts int) {
	// The stream goes on in lane 0 from the lane in which it has ended.
	lastLane, metrics := s.kernel.Lanes-1, s.kernel.Metrics()
	for i := range metrics {
		metrics[i][0] = metrics[i][lastLane]
	}
	parts, s.kernel.Lanes = 1, 1
	if steps == 0 {
		return parts
	}
	count, last := len(blocks)/(steps*s.outputs), s.step[lastLane]
	batch := s.batch[:steps*s.outputs*lanes.N]
	s.ops.Transpose(batch, blocks)
	var measured lanes.Step
	s.ops.Measure(&measured, batch)
	for steps == s.block && 2*parts*count <= lanes.N && steps/(2*parts) >= s.minSteps {
		parts *= 2
	}
	if parts > 1 {
		batch = batch[:len(batch)/parts]
		s.ops.Transpose(batch, blocks)
	}
	s.kernel.Lanes, s.step = count*parts, measured
	for l := range s.kernel.Lanes {
		if l%parts == 0 {
			last = smoothStep(last, measured[l/parts])
		}
		s.step[l] = last
	}
	s.forwardSegments(s.decisions, s.quantise(batch))
	return parts
}

// mergeParts merges the parts of a message into the words of the first, taking from each part its
// own lanes.
func mergeParts(words []uint32, parts int) []uint32 {
	folded := words[:len(words)/parts]
	firsts := uint32(math.MaxUint32 / (uint64(1)<<parts - 1)) // the lanes of the first parts
	for p := 1; p < parts; p++ {
		own := firsts << p
		for i, word := range words[p*len(folded):][:len(folded)] {
			folded[i] = folded[i]&^own | word&own
		}
	}
	return folded
}
