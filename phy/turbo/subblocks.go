package turbo

import (
	"errors"
	"math"
	"slices"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/siso"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// subBlocks decodes one frame at a time, cut into a sub-block for each lane. To fill the
// lanes, known zeros are put before the message; they leave both encoders in state 0.
type subBlocks[T siso.Value] struct {
	*loop[T]
	code     *Code
	padded   []float32 // the codeword and the extras, in whole rows
	convert  func(llrs []float32) []T
	previous []uint32 // decisions
	// Where each value of a constituent's channel and prior comes from.
	channelFrom, priorFrom [2][]int32
	// decisionAt is the index, in the second constituent's batch, of each bit of the message.
	decisionAt []int32
}

// After the codeword stand an erasure, a known 0 and a known 1.
const (
	erased = iota
	known
	extras = 3
)

const allLanes = 1<<lanes.N - 1

func newSubBlocks[T siso.Value](code *Code, o options, f arithmetic[T]) (*subBlocks[T], error) {
	k, n := code.MessageBits(), code.CodeBits()
	inputs := code.constituents[0].Code().Inputs()
	steps := max((k/inputs+lanes.N-1)/lanes.N, siso.MinChained)
	var frames [2]*trellis.Frame
	for i, whole := range code.constituents {
		if whole.Termination() == trellis.TailBiting {
			return nil, errors.New("SingleFrame cannot cut a tail-biting frame into pieces; decode without it")
		}
		var err error
		if frames[i], err = whole.Code().Frame(steps*inputs, whole.Termination()); err != nil {
			return nil, err
		}
	}
	l, err := newLoop(frames, o, f)
	if err != nil {
		return nil, err
	}
	p := &subBlocks[T]{loop: l, code: code, decisionAt: make([]int32, k), previous: make([]uint32, len(l.decisions))}

	p.padded = lanes.Make[float32]((n + extras + lanes.N - 1) / lanes.N * lanes.N)
	p.padded[n+known], p.padded[n+known+1] = float32(math.Inf(1)), float32(math.Inf(-1))
	p.convert = f.frameConverter(len(p.padded))
	for i, subBlock := range frames {
		p.channelFrom[i] = channelSources(subBlock, code.layouts[i], n)
		p.priorFrom[i] = slices.Repeat([]int32{int32(len(l.prior))}, len(l.prior))
	}
	for second, first := range code.permutation {
		a, b := batchIndex(int(first), k, steps*inputs), batchIndex(second, k, steps*inputs)
		p.priorFrom[0][a], p.priorFrom[1][b], p.decisionAt[first] = b, a, b
	}
	l.exchange = func(to int, from []T) { gatherValues(l.prior, from, p.priorFrom[to]) }
	return p, nil
}

// batchIndex returns the index of value i of n in a batch of the given number of rows. The
// values are aligned to the batch's end.
func batchIndex(i, n, rows int) int32 {
	i += rows*lanes.N - n
	return int32(i%rows*lanes.N + i/rows)
}

// channelSources returns where in the received values each channel value of a batch of
// sub-blocks comes from.
func channelSources(subBlock *trellis.Frame, layout []int32, n int) []int32 {
	code := subBlock.Code()
	rows := subBlock.MessageBits() / code.Inputs() * code.Outputs()
	body := len(layout) - (subBlock.CodeBits() - rows)
	from := make([]int32, subBlock.CodeBits()*lanes.N)
	for i := range from {
		from[i] = int32(n + known)
		if code.Inverted(i / lanes.N % code.Outputs()) {
			from[i]++
		}
	}
	for i, source := range layout {
		if source < 0 {
			source = int32(n + erased)
		}
		if i < body {
			from[batchIndex(i, body, rows)] = source
		} else {
			from[(rows+i-body)*lanes.N+lanes.N-1] = source
		}
	}
	return from
}

func gatherValues[T siso.Value](dst, src []T, index []int32) {
	rows := lanes.Rows(dst)
	for i := range rows {
		to, from := &rows[i], (*[lanes.N]int32)(index[i*lanes.N:])
		for l := 0; l < lanes.N; l += 4 {
			to[l], to[l+1], to[l+2], to[l+3] = src[from[l]], src[from[l+1]], src[from[l+2]], src[from[l+3]]
		}
	}
}

func (p *subBlocks[T]) decode(messages []byte, llrs []float32) error {
	k, n := p.code.MessageBits(), p.code.CodeBits()
	for ; len(llrs) > 0; messages, llrs = messages[k:], llrs[n:] {
		if err := p.decodeFrame(messages[:k], llrs[:n]); err != nil {
			return err
		}
	}
	return nil
}

func (p *subBlocks[T]) decodeFrame(message []byte, llrs []float32) error {
	if p.ops.FirstNaN(llrs) >= 0 {
		return errNaN
	}
	copy(p.padded, llrs)
	received := p.convert(p.padded)
	for i, channel := range p.channels {
		gatherValues(channel, received, p.channelFrom[i])
		p.decoders[i].Forget()
	}
	for i := 1; ; i++ {
		p.decisions, p.previous = p.previous, p.decisions
		agreed, err := p.iterate(i)
		if err != nil {
			return err
		}
		last := i == p.iterations || agreed == allLanes ||
			p.stop == whenSettled && i > 1 && slices.Equal(p.decisions, p.previous)
		if !last && p.crc == nil {
			continue
		}
		for j, at := range p.decisionAt {
			message[j] = byte(p.decisions[uint32(at)/lanes.N] >> (uint32(at) % lanes.N) & 1)
		}
		if last || p.crc.Check(message) {
			return nil
		}
	}
}
