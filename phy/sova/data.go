package sova

import (
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// data says where the caller's values lie. Position i of lane l is element
// i·row + l·code of a slice with one for each code bit, and i·row + l·message of
// one with message bits.
type data struct {
	*trellis.LLRs[float32]
	row, code, message int
	first, lanes       int // the first lane being decoded, and their number
	skipped            int // steps that the inputs have before the outputs' first
}

// move copies one position of all lanes.
func (d *data) move(dst []float32, dstStride int, src []float32, srcStride int) {
	if dstStride == 1 && srcStride == 1 {
		copy(dst[:d.lanes], src)
		return
	}
	for l := range d.lanes {
		dst[l*dstStride] = src[l*srcStride]
	}
}

// load points channel and prior at the rows of the given steps.
func (e *engine) load(d *data, w *window, from, to int) {
	// view copies only what does not lie in rows already.
	view := func(staged, values []float32, laneStride, each, to int) []float32 {
		values = values[d.first*laneStride:]
		if d.row == e.width && from >= 0 && to <= w.period {
			return e.rows(values, each, from, to)
		}
		for t := from; t < to; t++ {
			at := (t%w.period + w.period) % w.period * each
			for j := range each {
				d.move(staged[((t-from)*each+j)*e.width:], 1, values[(at+j)*d.row:], laneStride)
			}
		}
		return staged
	}
	e.base, e.channel, e.prior = from, view(e.stagedChannel, d.Channel, d.code, e.n, to), e.zeros
	if d.Prior != nil && from < w.tail {
		e.prior = view(e.stagedPrior, d.Prior, d.message, e.k, min(to, w.tail))
	}
}

// store writes the wanted outputs of the given steps, of which posterior has so many bits each.
func (e *engine) store(d *data, w *window, from, to, bits int) {
	// These two work on the steps before to, which the message's bits have fewer of.
	subtract := func(bit int, llrs []float32, each, j int, sign, scale float32) {
		e.subtract(e.posterior[bit*e.width:], llrs[((from-e.base)*each+j)*e.width:], bits, each, to-from, sign, scale)
	}
	write := func(values []float32, laneStride, each, firstBit int) {
		if values != nil && from < to && d.row == e.width && each == bits {
			copy(e.rows(values[d.first*laneStride:], each, from-d.skipped, to-d.skipped), e.posterior)
			return
		}
		for t := from; t < to && values != nil; t++ {
			for j := range each {
				d.move(values[((t-d.skipped)*each+j)*d.row+d.first*laneStride:], laneStride, e.posterior[((t-from)*bits+firstBit+j)*e.width:], 1)
			}
		}
	}
	for j := 0; j < bits-e.k && from < to; j++ {
		subtract(e.k+j, e.channel, e.n, j, 1, e.scale)
	}
	write(d.CodeExtrinsic, d.code, e.n, e.k)
	to = min(to, w.tail)
	if write(d.Posterior, d.message, e.k, 0); d.Extrinsic == nil || from >= to {
		return
	}
	for j := range e.n {
		if i, ok := e.code.Systematic(j); ok && e.config.Parallel {
			sign := float32(1)
			if e.code.Inverted(j) {
				sign = -1
			}
			subtract(i, e.channel, e.n, j, sign, 1)
		}
	}
	for i := range e.k {
		subtract(i, e.prior, e.k, i, 1, e.scale)
	}
	write(d.Extrinsic, d.message, e.k, 0)
}

// checkNumbers reports NaN at an input, by its index after so many earlier steps of all lanes.
func (e *engine) checkNumbers(llrs *trellis.LLRs[float32], earlier int64) error {
	for i, values := range [...][]float32{llrs.Channel, llrs.Prior} {
		if at := e.ops.FirstNaN(values); at >= 0 {
			return refuse.NaN("%s[%d]", refuse.LLRNames[i], earlier*int64([...]int{e.n, e.k}[i])+int64(at))
		}
	}
	return nil
}
