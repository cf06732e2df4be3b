package siso

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// unrolled holds float32 kernels that were generated from one recursive
// systematic code of rate 1/2. They do what the tables do, in the same order,
// on shorter records: two rows of weights for each variable, then β.
type unrolled struct {
	// back fills β in as many records before the last.
	back func(last *float32, steps int)
	// forth takes α over the records, from alpha to spare and back in turn. In
	// place of β it leaves the weights of the input's 0 and 1.
	forth func(first, alpha, spare *float32, steps int)
}

// The kernels by instruction set and code.
var mapUnrolled, maxLogUnrolled [isa.Levels]map[string]unrolled

const (
	shortBetaAt = 4 * lanes.N
	// shortRun is the steps whose records stay in the first-level cache together.
	shortRun = 14
)

func shortPitch(code *trellis.Code) int { return shortBetaAt + (code.States()+1)*lanes.N }

// shortRecords is the shortcut through unrolled kernels.
type shortRecords struct {
	d *Decoder[float32]
	unrolled
	records, spare []float32
	pitch          int
}

func newShortRecords(d *Decoder[float32], u unrolled, steps int) *shortRecords {
	pitch := shortPitch(d.frame.Code())
	return &shortRecords{d, u, lanes.Make[float32]((steps + 1) * pitch), lanes.Make[float32](d.metrics), pitch}
}

// unroll gives a decoder the shortcut, if its code has one.
func unroll(d *Decoder[float32], byCode map[string]unrolled) {
	if u, ok := byCode[d.frame.Code().String()]; ok {
		d.setShortcut(newShortRecords(d, u, shortRun), shortRun)
	}
}

// from returns the records from that of step t on, for t from -1.
func (r *shortRecords) from(t int) []float32 { return r.records[(t+1)*r.pitch:] }

func (r *shortRecords) betaAfter(t int) []float32 { return r.from(t)[shortBetaAt:][:r.d.metrics] }

// backward takes β back over the steps, in the records from the given one on.
func (r *shortRecords) backward(record, from, to int) {
	r.weigh(record, from, to)
	r.back(&r.from(record + to - from - 1)[0], to-from)
}

func (r *shortRecords) weigh(record, from, to int) {
	for i, v := range r.d.variables {
		prior, priorStride, channel, channelStride := r.d.inputs(v.input, v.output, from)
		r.d.weigh(r.from(record)[2*i*lanes.N:], r.pitch, to-from, prior, priorStride, channel, channelStride)
	}
}

// forward takes α over the same steps, and fills their outputs.
func (r *shortRecords) forward(alpha []float32, record, from, to int) {
	if r.forth(&r.from(record)[0], &alpha[0], &r.spare[0], to-from); (to-from)%2 == 1 {
		copy(alpha, r.spare)
	}
	r.d.writeMessage(r.from(record)[shortBetaAt:], r.pitch, from, to)
}

func (r *shortRecords) retreat(beta []float32, from, to int) {
	copy(r.betaAfter(to-from-1), beta)
	r.backward(0, from, to)
	copy(beta, r.betaAfter(-1))
}

func (r *shortRecords) decodeBlock(beta []float32, from, to int) {
	copy(r.betaAfter(to-from-1), beta)
	r.backward(0, from, to)
	r.forward(r.d.alpha, 0, from, to)
}
