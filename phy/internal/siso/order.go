package siso

import (
	"slices"

	"github.com/softflow-fec/softflow/lanes"
)

// A priorOrder tells the run kernels where each step's prior is.
type priorOrder[T Value] struct {
	// rows counts up from 0, unless the prior is permuted.
	rows []int32
	// head has the priors of the steps before the run, if they are permuted.
	head  []T
	given []T // the permuted prior of the call in progress
}

func withMargins(rows []int32) []int32 {
	margin := make([]int32, orderMargin)
	return slices.Concat(margin, rows, margin)
}

func inOrder[T Value](steps int) priorOrder[T] {
	rows := make([]int32, steps)
	for t := range rows {
		rows[t] = int32(t)
	}
	return priorOrder[T]{rows: withMargins(rows)}
}

// PermutePrior has the decoder take row order[t] of each later Prior for step t,
// which spares an interleaver its work. It then gives no CodeExtrinsic. It reports
// false, and changes nothing, unless its kernels can do that for free.
func (d *Decoder[T]) PermutePrior(order []int32) bool {
	outside := func(row int32) bool { return row < 0 || int(row) >= d.messageSteps }
	if d.runs.retreat == nil || !d.Parallel || d.Chained || d.circular || d.Window < d.steps ||
		d.messageSteps < d.reach || len(order) != d.messageSteps || slices.ContainsFunc(order, outside) {
		return false
	}
	head := headSteps(d.messageSteps, d.reach)
	d.order = priorOrder[T]{rows: withMargins(order), head: lanes.Make[T](head * lanes.N)}
	return true
}

// begin returns the prior for all but the run kernels.
func (o *priorOrder[T]) begin(prior []T) []T {
	if o.head == nil || prior == nil {
		return prior
	}
	o.given = prior
	for t, at := range o.rows[orderMargin:][:len(o.head)/lanes.N] {
		copyRow(o.head, t*lanes.N, prior, int(at)*lanes.N)
	}
	return o.head
}

// runInputs is allInputs for the run kernels.
func (d *Decoder[T]) runInputs(step int) (channel, prior []T, priorStride int, order []int32) {
	if d.order.given != nil {
		return d.llrs.Channel[2*step*lanes.N:], d.order.given, lanes.N, d.order.rows[step:]
	}
	channel, prior, priorStride = d.allInputs(step)
	return channel, prior, priorStride, d.order.rows
}
