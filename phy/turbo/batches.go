package turbo

import (
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/lanes/regroup"
)

// batches decodes a frame in each lane.
type batches struct {
	options
	iterator
	ops  *lanes.Ops
	code *Code
	// The decisions, those before them, and those of each frame when it ended.
	decisions, previous, messages []uint32

	// Frames that were deferred, by their index in the call, and a batch of them.
	deferred     regroup.Group[int]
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
		b.deferredLLRs, b.deferredBits = make([]float32, n*lanes.N), make([]byte, k*lanes.N)
	}
	return b
}

// decode does not let a few slow frames hold up each batch. It defers them, and decodes
// them again from the start when there are enough for a batch.
func (b *batches) decode(messages []byte, llrs []float32) error {
	k, n := b.code.MessageBits(), b.code.CodeBits()
	frames := len(llrs) / n
	b.deferred.Len = 0
	for from := 0; from < frames; from += lanes.N {
		to := min(from+lanes.N, frames)
		mayDefer := to < frames || b.deferred.Len > 0
		active, err := b.decodeBatch(messages[from*k:to*k], llrs[from*n:to*n], mayDefer)
		for active != 0 && err == nil {
			active &^= b.deferred.Add(active, func(lane int) int { return from + lane }).From
			if b.deferred.Len == lanes.N {
				err = b.decodeDeferred(messages, llrs)
			}
		}
		if err != nil {
			return err
		}
	}
	return b.decodeDeferred(messages, llrs)
}

func (b *batches) decodeDeferred(messages []byte, llrs []float32) error {
	k, n, frames := b.code.MessageBits(), b.code.CodeBits(), b.deferred.Origins[:b.deferred.Len]
	if b.deferred.Len = 0; len(frames) == 0 {
		return nil
	}
	for i, frame := range frames {
		copy(b.deferredLLRs[i*n:], llrs[frame*n:][:n])
	}
	_, err := b.decodeBatch(b.deferredBits[:len(frames)*k], b.deferredLLRs[:len(frames)*n], false)
	for i, frame := range frames {
		copy(messages[frame*k:], b.deferredBits[i*k:][:k])
	}
	return err
}

// decodeBatch may give up when only a few frames are left, and returns their lanes.
func (b *batches) decodeBatch(messages []byte, llrs []float32, mayDefer bool) (active uint32, err error) {
	if !b.receive(llrs) {
		return 0, errNaN
	}
	active = uint32(uint64(1)<<(len(llrs)/b.code.CodeBits()) - 1)
	for i, idle := 1, regroup.Idle(0); active != 0; i++ {
		b.decisions, b.previous = b.previous, b.decisions
		agreed, err := b.iterate(i, b.decisions)
		if err != nil {
			return 0, err
		}
		if !b.decides(i) {
			continue
		}
		active &^= b.latch(i, active, agreed)
		if mayDefer && idle.Restart(active, i, b.iterations) {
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
		regroup.Move{To: ended, From: ended}.Bits(b.messages, b.decisions)
	}
	return ended
}
