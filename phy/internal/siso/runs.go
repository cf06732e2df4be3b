package siso

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

// runBlock is the steps in a fused block of 8 states.
const runBlock = fusedRows / (8 + 2)

// orderMargin is as far as the run kernels prefetch.
const orderMargin = 96

// runKernels do what the fused kernels do for a run of whole blocks, in one call.
// order has the row of each step's prior, with orderMargin to spare at each end.
type runKernels[T Value] struct {
	// retreat leaves a checkpoint for each block, the last block's first.
	retreat func(beta, checkpoints []T, steps int, channel, prior []T, priorStride int, order []int32)
	// Both write the extrinsic values of a parallel concatenation, and posterior
	// then its own output.
	extrinsic, posterior func(alpha, checkpoints, scratch []T, steps int, factor T,
		channel, prior []T, priorStride int, order []int32, extrinsic, posterior []T)
	scratch []T
}

// headSteps returns how many of a message's steps come before its run, which
// starts once every state can be reached and ends with the message.
func headSteps(messageSteps, reach int) int { return reach + (messageSteps-reach)%runBlock }

// rscRuns is indexed as rscKernels is.
var rscRuns [isa.Levels]map[string]runKernels[int16]

// retreatRun takes as many whole blocks as it can that end at a step, fills
// their checkpoints from the given one on, and returns their number.
func (d *Decoder[T]) retreatRun(checkpoint, from, to int) int {
	if d.runs.retreat == nil || !d.shortens(to) {
		return 0
	}
	n := (to - d.lastCut(from, to)) / runBlock
	if n > 0 {
		channel, prior, priorStride, order := d.runInputs(to - n*runBlock)
		d.runs.retreat(d.beta, d.checkpoints[checkpoint*d.metrics:][:n*d.metrics], n*runBlock, channel, prior, priorStride, order)
	}
	return n
}

// decodeRun takes as many whole blocks as it can from the end of bounds, and
// returns their number. Only a shortcut's blocks have that length, and the
// blocks next to a seam are shorter.
func (d *Decoder[T]) decodeRun(bounds []int) int {
	last, decode, extrinsic, posterior := len(bounds)-1, d.runs.posterior, d.llrs.Extrinsic, d.llrs.Posterior
	switch {
	case decode == nil || !d.shortens(bounds[last-1]) || extrinsic != nil && d.extrinsic[0].output >= 0 || extrinsic == nil && posterior == nil:
		return 0
	case posterior == nil:
		decode, posterior = d.runs.extrinsic, extrinsic
	case extrinsic == nil:
		extrinsic = posterior
	}
	n := 0
	for n < last && bounds[last-n-1]-bounds[last-n] == runBlock {
		n++
	}
	if from := bounds[last]; n > 0 {
		channel, prior, priorStride, order := d.runInputs(from)
		decode(d.alpha, d.checkpoints[(last-n)*d.metrics:last*d.metrics], d.runs.scratch, n*runBlock, d.scale,
			channel, prior, priorStride, order, extrinsic[from*lanes.N:], posterior[from*lanes.N:])
	}
	return n
}
