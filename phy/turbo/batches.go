package turbo

import (
	"math/bits"

	"github.com/softflow-fec/softflow/lanes"
)

// maxDeferred is the largest number of a batch's frames that may be deferred.
const maxDeferred = lanes.N / 4

// batches decodes a frame in each lane.
type batches struct {
	options
	iterator
	ops  *lanes.Ops
	code *Code
	// The decisions, those before them, and those of each frame when it ended.
	decisions, previous, messages []uint32

	// Frames that were deferred, by their index in the call, and a batch of them.
	deferred     []int
	deferredLLRs []float32
	deferredBits []byte
}

func newBatches(code *Code, o options, ops *lanes.Ops, it iterator) *batches {
	k, n := code.MessageBits(), code.CodeBits()
	b := &batches{
		options: o, iterator: it, ops: ops, code: code,
		decisions: make([]uint32, k), previous: make([]uint32, k), messages: make([]uint32, k),
	}
	if o.stop != never {
		b.deferred, b.deferredLLRs, b.deferredBits = make([]int, 0, lanes.N), make([]float32, n*lanes.N), make([]byte, k*lanes.N)
	}
	return b
}

// decode does not let a few slow frames hold up each batch. It defers them, and decodes
// them again from the start when there are enough for a batch.
func (b *batches) decode(messages []byte, llrs []float32) error {
	k, n := b.code.MessageBits(), b.code.CodeBits()
	frames := len(llrs) / n
	b.deferred = b.deferred[:0]
	for from := 0; from < frames; from += lanes.N {
		to := min(from+lanes.N, frames)
		mayDefer := to < frames || len(b.deferred) > 0
		active, err := b.decodeBatch(messages[from*k:to*k], llrs[from*n:to*n], mayDefer)
		if err != nil {
			return err
		}
		for ; active != 0; active &= active - 1 {
			b.deferred = append(b.deferred, from+bits.TrailingZeros32(active))
		}
		if len(b.deferred) > lanes.N-maxDeferred || to == frames && len(b.deferred) > 0 {
			if err := b.decodeDeferred(messages, llrs); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *batches) decodeDeferred(messages []byte, llrs []float32) error {
	k, n := b.code.MessageBits(), b.code.CodeBits()
	for i, frame := range b.deferred {
		copy(b.deferredLLRs[i*n:], llrs[frame*n:][:n])
	}
	_, err := b.decodeBatch(b.deferredBits[:len(b.deferred)*k], b.deferredLLRs[:len(b.deferred)*n], false)
	for i, frame := range b.deferred {
		copy(messages[frame*k:], b.deferredBits[i*k:][:k])
	}
	b.deferred = b.deferred[:0]
	return err
}

// decodeBatch may give up when only a few frames are left, and returns their lanes.
func (b *batches) decodeBatch(messages []byte, llrs []float32, mayDefer bool) (active uint32, err error) {
	if !b.receive(llrs) {
		return 0, errNaN
	}
	active = uint32(uint64(1)<<(len(llrs)/b.code.CodeBits()) - 1)
	for i, idleLanes := 1, 0; active != 0; i++ {
		b.decisions, b.previous = b.previous, b.decisions
		agreed, err := b.iterate(i, b.decisions)
		if err != nil {
			return 0, err
		}
		if !b.decides(i) {
			continue
		}
		active &^= b.latch(i, active, agreed)
		// The remaining frames are deferred once the idle lanes have cost more iterations than
		// decoding those frames again would, unless finishing this batch is cheaper still.
		n := bits.OnesCount32(active)
		idleLanes += lanes.N - n
		if redoCost := n * b.iterations; mayDefer && n <= maxDeferred && redoCost < min(idleLanes, lanes.N*(b.iterations-i-1)) {
			break
		}
	}
	b.ops.Unpack(messages, b.messages)
	return active, nil
}

// latch keeps the decisions of the frames that end with iteration i, so that
// the iterations that their neighbours need do not change them.
func (b *batches) latch(i int, active, agreed uint32) (ended uint32) {
	switch {
	case i == b.iterations:
		ended = active
	case b.stop == onCRC:
		ended = active & b.crc.CheckBatch(b.decisions)
	case b.stop == whenAgreed:
		ended = active & agreed
	case i > 1:
		ended = active & lanes.Equal(b.decisions, b.previous)
	}
	if ended != 0 {
		messages := b.messages[:len(b.decisions)]
		for j, word := range b.decisions {
			messages[j] = messages[j]&^ended | word&ended
		}
	}
	return ended
}
