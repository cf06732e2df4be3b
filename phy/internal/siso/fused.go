package siso

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

// fused holds max-log kernels that keep the metrics of a small code in
// registers. Their integer arithmetic is exact, as is that of the tables, so
// both give the same outputs.
type fused struct {
	// retreat takes β back over the steps.
	retreat func(beta, channel, prior []int16, priorStride, steps int)
	// block takes α over the steps, given β at their end. It writes what the
	// other variables say of each input, times a factor.
	block func(alpha, beta, channel, prior []int16, priorStride, steps int, scratch, out []int16, stride int, factor int16)
	// weights is the number of rows that they keep for a step, besides β.
	weights int
}

// rscKernels were each generated from one code. They are indexed by the
// instruction set and that code.
var rscKernels [isa.Levels]map[string]fused

const (
	// fusedRows is how many a block may keep in the first-level cache.
	fusedRows = 360
	// The scratch has those, up to three constants, and a pair of rows for each
	// step: an LLR, and zeros.
	ratiosAt      = (fusedRows + 3) * lanes.N
	scratchValues = ratiosAt + fusedRows/3*lanes.N
)

// fusedBlocks is the shortcut through fused kernels.
type fusedBlocks struct {
	d       *Decoder[int16]
	kernels fused
	scratch []int16
}

// fuse gives a decoder of a small code the best shortcut that there is.
func fuse(d *Decoder[int16], level isa.Level) {
	if !d.isSmall() {
		return
	}
	code := d.frame.Code()
	f, ok := rscKernels[level][code.String()]
	if !ok {
		f, ok = fuseSmall(d.plan, &smallKernels[level])
	}
	switch {
	case ok:
		if d.runs = rscRuns[level][code.String()]; d.runs.retreat != nil {
			d.order = inOrder[int16](d.Window)
		}
		d.runs.scratch = lanes.Make[int16](scratchValues)
		d.setShortcut(&fusedBlocks{d, f, d.runs.scratch}, fusedRows/(code.States()+f.weights))
	case level == isa.Portable && fitsInt16((2*d.reach+1)*len(d.variables)):
		steps := fusedRows / (code.States() + 1<<len(d.variables))
		d.setShortcut(newPackedBlocks(d, steps), steps)
	}
}

// allInputs returns those of a code of one input from a step on.
func (d *Decoder[T]) allInputs(step int) (channel, prior []T, priorStride int) {
	channel = d.llrs.Channel[step*len(d.codeExtrinsic)*lanes.N:]
	if d.llrs.Prior == nil {
		return channel, d.zeros, 0
	}
	return channel, d.llrs.Prior[step*lanes.N:], lanes.N
}

// extrinsicAlone reports whether all that is wanted is what the kernels write.
func (d *Decoder[T]) extrinsicAlone() bool {
	return d.llrs.Extrinsic != nil && d.llrs.Posterior == nil && d.extrinsic[0].output < 0
}

func (f *fusedBlocks) retreat(beta []int16, from, to int) {
	channel, prior, priorStride := f.d.allInputs(from)
	f.kernels.retreat(beta, channel, prior, priorStride, to-from)
}

func (f *fusedBlocks) decodeBlock(beta []int16, from, to int) {
	d := f.d
	channel, prior, priorStride := f.d.allInputs(from)
	if d.extrinsicAlone() {
		f.kernels.block(d.alpha, beta, channel, prior, priorStride, to-from, f.scratch, d.llrs.Extrinsic[from*lanes.N:], lanes.N, d.scale)
		return
	}
	ratios := f.scratch[ratiosAt:]
	f.kernels.block(d.alpha, beta, channel, prior, priorStride, to-from, f.scratch, ratios, 2*lanes.N, d.unscaled)
	d.writeMessage(ratios, 2*lanes.N, from, to)
}
