package turbo

import (
	"math/bits"

	"github.com/softflow-fec/softflow/lanes"
)

// few is the most frames of a batch that are put off.
const few = lanes.N / 4

// batches decodes a frame in each lane.
type batches struct {
	options
	iterator
	ops  *lanes.Ops
	code *Code
	// The decisions, those before them, and those of each frame when it ended.
	decisions, previous, messages []uint32

	// Frames that were put off, by their index in the call, and a batch of them.
	slow     []int
	slowLLRs []float32
	slowBits []byte
}

func newBatches(code *Code, o options, ops *lanes.Ops, it iterator) *batches {
	k, n := code.MessageBits(), code.CodeBits()
	b := &batches{
		options: o, iterator: it, ops: ops, code: code,
		decisions: make([]uint32, k), previous: make([]uint32, k), messages: make([]uint32, k),
	}
	if o.stop != never {
		b.slow, b.slowLLRs, b.slowBits = make([]int, 0, lanes.N), make([]float32, n*lanes.N), make([]byte, k*lanes.N)
	}
	return b
}

// decode does not let a few slow frames hold up each batch. It puts them off,
// and decodes them again from the start when there are enough for a batch.
func (b *batches) decode(messages []byte, llrs []float32) error {
	k, n := b.code.MessageBits(), b.code.CodeBits()
	frames := len(llrs) / n
	b.slow = b.slow[:0]
	for from := 0; from < frames; from += lanes.N {
		to := min(from+lanes.N, frames)
		mayPutOff := to < frames || len(b.slow) > 0
		left, err := b.decodeBatch(messages[from*k:to*k], llrs[from*n:to*n], mayPutOff)
		if err != nil {
			return err
		}
		for ; left != 0; left &= left - 1 {
			b.slow = append(b.slow, from+bits.TrailingZeros32(left))
		}
		if len(b.slow) > lanes.N-few || to == frames && len(b.slow) > 0 {
			if err := b.decodeSlow(messages, llrs); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *batches) decodeSlow(messages []byte, llrs []float32) error {
	k, n := b.code.MessageBits(), b.code.CodeBits()
	for i, frame := range b.slow {
		copy(b.slowLLRs[i*n:], llrs[frame*n:][:n])
	}
	_, err := b.decodeBatch(b.slowBits[:len(b.slow)*k], b.slowLLRs[:len(b.slow)*n], false)
	for i, frame := range b.slow {
		copy(messages[frame*k:], b.slowBits[i*k:][:k])
	}
	b.slow = b.slow[:0]
	return err
}

// decodeBatch may give up when only a few frames are left, and returns their lanes.
func (b *batches) decodeBatch(messages []byte, llrs []float32, mayPutOff bool) (left uint32, err error) {
	if !b.receive(llrs) {
		return 0, errNaN
	}
	left = uint32(uint64(1)<<(len(llrs)/b.code.CodeBits()) - 1)
	for i, idled := 1, 0; left != 0; i++ {
		b.decisions, b.previous = b.previous, b.decisions
		agreed, err := b.iterate(i, b.decisions)
		if err != nil {
			return 0, err
		}
		if !b.decides(i) {
			continue
		}
		left &^= b.latch(i, left, agreed)
		// They are put off once the idle lanes have cost as much as their share of
		// another batch would, if that is less than waiting may still cost.
		n := bits.OnesCount32(left)
		idled += lanes.N - n
		if share := n * b.iterations; mayPutOff && n <= few && share < min(idled, lanes.N*(b.iterations-i-1)) {
			break
		}
	}
	b.ops.Unpack(messages, b.messages)
	return left, nil
}

// latch keeps the decisions of the frames that end with iteration i, so that
// the iterations that their neighbours need do not change them.
func (b *batches) latch(i int, left, agreed uint32) (ended uint32) {
	switch {
	case i == b.iterations:
		ended = left
	case b.stop == onCRC:
		ended = left & b.crc.CheckBatch(b.decisions)
	case b.stop == whenAgreed:
		ended = left & agreed
	case i > 1:
		ended = left & lanes.Equal(b.decisions, b.previous)
	}
	if ended != 0 {
		messages := b.messages[:len(b.decisions)]
		for j, word := range b.decisions {
			messages[j] = messages[j]&^ended | word&ended
		}
	}
	return ended
}
