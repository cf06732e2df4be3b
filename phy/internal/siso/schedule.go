package siso

import (
	"github.com/softflow-fec/softflow/lanes"
)

func (d *Decoder[T]) decodeWindows() {
	d.startAlpha()
	for from := 0; from < d.steps; from += d.Window {
		to := min(from+d.Window, d.steps)
		d.startBeta(to)
		d.decodeSpan(from, to)
	}
}

// startAlpha sets α for the first step.
func (d *Decoder[T]) startAlpha() {
	fill(d.alpha, d.likeliest)
	switch {
	case d.circular:
		for left := d.circleRunUp(); left > 0; {
			from := d.steps - 1 - (left-1)%d.steps
			to := min(from+d.block, d.steps)
			d.forward(from, to, d.weighSteps(from, to))
			left -= to - from
		}
	case !d.Excerpt && d.metrics > lanes.N:
		fill(d.alpha[lanes.N:], d.impossible)
	}
}

// startBeta sets β for the end of a window. The end of a terminated frame needs
// no start of its own, as the tail's branches lead nowhere but to state 0.
func (d *Decoder[T]) startBeta(to int) {
	fill(d.beta, d.likeliest)
	end := min(to+d.Overlap, d.steps)
	if d.circular && end == d.steps {
		end += d.circleRunUp()
	}
	for end > to {
		lap := (end - 1) / d.steps * d.steps
		d.retreatSpan(max(to-lap, 0), end-lap)
		end = lap
	}
}

func (d *Decoder[T]) retreatSpan(from, to int) {
	for to > from {
		start := d.blockStart(from, to)
		d.retreat(start, to)
		to = start
	}
}

// decodeSpan runs β back over the steps and keeps it only at the end of each
// block. It then takes the blocks in order and recomputes their β, which is
// faster than fetching it from beyond the cache.
func (d *Decoder[T]) decodeSpan(from, to int) {
	// Block i runs from bounds[i+1] to bounds[i], and checkpoint i is its β.
	bounds := d.bounds[:1]
	bounds[0] = to
	for to > from {
		if n := d.retreatRun(len(bounds)-1, from, to); n > 0 {
			for range n {
				to -= runBlock
				bounds = append(bounds, to)
			}
			continue
		}
		copy(d.checkpoint(len(bounds)-1), d.beta)
		start := d.blockStart(from, to)
		if start > from {
			d.retreat(start, to)
		}
		bounds, to = append(bounds, start), start
	}
	for i := len(bounds) - 2; i >= 0; i-- {
		if d.Chained && from == 0 {
			d.keepSeams(d.checkpoint(i), bounds[i+1], bounds[i])
		}
		if n := d.decodeRun(bounds[:i+2]); n > 0 {
			i -= n - 1
			continue
		}
		d.decodeBlock(d.checkpoint(i), bounds[i+1], bounds[i])
	}
}

func (d *Decoder[T]) checkpoint(i int) []T { return d.checkpoints[i*d.metrics:][:d.metrics] }

// blockStart returns the first step of the block that ends at to.
func (d *Decoder[T]) blockStart(from, to int) int {
	if d.shortens(to) {
		return max(d.lastCut(from, to), to-d.shortBlock)
	}
	return max(d.lastCut(from, to), to-d.block)
}

// lastCut returns the earliest step from which a block may run to the given end.
func (d *Decoder[T]) lastCut(from, to int) int {
	for _, cut := range d.cuts {
		if cut < to {
			from = max(from, cut)
		}
	}
	if d.shortens(to) {
		return max(from, d.reach)
	}
	return from
}

// retreat takes β from the end of a block to its start.
func (d *Decoder[T]) retreat(from, to int) {
	if d.shortens(to) {
		d.shortcut.retreat(d.beta, from, to)
		return
	}
	// β alone can take the shortcut even so, which pays in int16. The tables do
	// the last step to give it their offset, on which a saturated output depends.
	for d.rowBytes == rowBytes[int16]() && d.shortcut != nil && to <= d.messageSteps && to > from+1 {
		start := max(from+1, to-d.shortBlock)
		d.shortcut.retreat(d.beta, start, to)
		to = start
	}
	d.backward(d.beta, from, to, d.weighSteps(from, to))
	copy(d.beta, d.work[d.record(-1)+d.betaAt:])
}

// decodeBlock fills the outputs of a block, given β at its end, and takes α there.
func (d *Decoder[T]) decodeBlock(beta []T, from, to int) {
	l, inTail := &d.llrs, from >= d.messageSteps
	switch {
	case inTail && l.CodeExtrinsic == nil:
		return
	case d.shortens(to):
		d.shortcut.decodeBlock(beta, from, to)
		return
	}
	s := d.weighSteps(from, to)
	d.backward(beta, from, to, s)
	d.forward(from, to, s)
	d.contract(d.work[d.record(0):], d.pitch, to-from, s.classes)
	if !inTail {
		d.marginalise(l.Posterior, d.posterior, d.unscaled, from, to)
		d.marginalise(l.Extrinsic, d.extrinsic, d.scale, from, to)
	}
	d.marginalise(l.CodeExtrinsic, d.codeExtrinsic, d.scale, from, to)
}

// weighSteps computes γ for steps that are all in the message or all in the
// tail, and returns their branches.
func (d *Decoder[T]) weighSteps(from, to int) *section {
	records := d.work[d.record(0):]
	for _, v := range d.variables {
		prior, priorStride, channel, channelStride := d.inputs(v.input, v.output, from)
		d.weigh(records[v.at:], d.pitch, to-from, prior, priorStride, channel, channelStride)
	}
	d.multiply(records, to-from, &d.gammas)
	if from >= d.messageSteps {
		return &d.tail
	}
	return &d.body
}

func (d *Decoder[T]) forward(from, to int, s *section) {
	copy(d.work[d.record(0)+d.alphaAt:], d.alpha)
	d.recurse(d.record(0), d.pitch, to-from, d.alphaAt, s.forward, s.forwardWeights)
	copy(d.alpha, d.work[d.record(to-from)+d.alphaAt:])
}

func (d *Decoder[T]) backward(beta []T, from, to int, s *section) {
	last := d.record(to - from - 1)
	copy(d.work[last+d.betaAt:], beta)
	d.recurse(last, -d.pitch, to-from, d.betaAt, s.backward, s.backwardWeights)
}

func (d *Decoder[T]) recurse(first, stride, steps, at int, branches []int32, weights []uint64) {
	if weights != nil && d.butterflies != nil {
		d.butterflies(d.work, first, stride, steps, at, d.metrics, weights, d.variables[0].at)
	} else {
		d.sweep(d.work, first, stride, steps, at, d.metrics, branches, d.fan())
	}
}

func (d *Decoder[T]) fan() int { return 1 << d.frame.Code().Inputs() }

// marginalise fills an output that has a row for each marginal in each step.
func (d *Decoder[T]) marginalise(out []T, marginals []marginal, factor T, from, to int) {
	if out == nil {
		return
	}
	records := d.work[d.record(0):]
	for i := range marginals {
		d.multiply(records, to-from, &marginals[i].weights)
		d.contract(records, d.pitch, to-from, marginals[i].sums)
		d.write(out, marginals, i, factor, records[d.ratioAt:], d.pitch, from, to)
	}
}

// write turns the weights of 0 and 1 into the rows of marginal i in an output.
func (d *Decoder[T]) write(out []T, marginals []marginal, i int, factor T, ratios []T, pitch, from, to int) {
	if out == nil {
		return
	}
	stride := len(marginals) * lanes.N
	prior, priorStride, channel, channelStride := d.inputs(marginals[i].input, marginals[i].output, from)
	out = out[from*stride+i*lanes.N:]
	if d.only == allLanes && d.repair == nil {
		d.emit(out, stride, ratios, pitch, to-from, prior, priorStride, channel, channelStride, factor)
		return
	}
	d.emit(d.staging, lanes.N, ratios, pitch, to-from, prior, priorStride, channel, channelStride, factor)
	d.merge(out, stride, to-from)
}

// inputs returns the rows of an input's prior and of an output's channel value
// from a step on, with their strides. What is absent is a repeated row of zeros.
func (d *Decoder[T]) inputs(input, output, step int) (prior []T, priorStride int, channel []T, channelStride int) {
	prior, channel = d.zeros, d.zeros
	code := d.frame.Code()
	if input >= 0 && d.llrs.Prior != nil && step < d.messageSteps {
		priorStride = code.Inputs() * lanes.N
		prior = d.llrs.Prior[step*priorStride+input*lanes.N:]
	}
	if output >= 0 {
		channelStride = code.Outputs() * lanes.N
		channel = d.llrs.Channel[step*channelStride+output*lanes.N:]
	}
	return prior, priorStride, channel, channelStride
}
