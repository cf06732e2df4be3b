package siso

import (
	"math"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/scatter"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// pairKernels are run kernels whose inputs and outputs are sums of a prior and
// its systematic value, in the order of the message. order holds each step's
// offset there in bytes, with orderMargin to spare at each end.
type pairKernels [2]struct {
	retreat func(beta, checkpoints []int16, steps int, in, parity []int16, order []int32)
	decode  func(alpha, checkpoints, scratch []int16, steps int, factor int16,
		in, parity []int16, order []int32, systematic, out []int16, most int16, decisions []uint32)
}

// The first kernels take sums within ±limit. The others take any, and also decide.
const (
	clamped = iota
	whole
)

// rscPairs is indexed as rscKernels is.
var rscPairs [isa.Levels]map[string]pairKernels

const fixedRowBytes = 2 * lanes.N

// A Pair is the two max-log decoders of a turbo code. It gives the bits that two
// of [Decoder] would, but they update one row for each message bit in place, so
// nothing is interleaved and the batch takes less cache.
type Pair struct {
	kernels pairKernels
	ops     *lanes.Ops
	// Received holds the channel values, each where [Pair.Place] says.
	Received []int16

	systematic, sums []int16
	halves           [2]half
	checkpoints      []int16
	// Rows for the steps of a head.
	own, extrinsic, posterior, weights []int16
	decisions                          []uint32
}

// A half is one constituent. The kernels take its last whole blocks, and a
// decoder of a short frame takes its head and its tail.
type half struct {
	ends               *Decoder[int16]
	head               int     // steps
	endsAt, paritiesAt int     // rows of Received
	channel, parities  []int16 // of the ends, and of the blocks
	order              []int32
}

// NewPair returns nil if there are no kernels for the constituents. Bit i of the
// second one's message is bit permutation[i] of the first one's.
func NewPair(frames [2]*trellis.Frame, permutation []int32) (*Pair, error) {
	code, k := frames[0].Code(), len(permutation)
	kernels, ok := rscPairs[isa.Best()][code.String()]
	head, rows := headSteps(k, code.TailSteps()), k
	if !ok || head >= k || frames[1].Code().String() != code.String() {
		return nil, nil
	}
	p := &Pair{kernels: kernels, ops: lanes.New()}
	for i, frame := range frames {
		if frame.Termination() == trellis.TailBiting {
			return nil, nil
		}
		short, err := code.Frame(head, frame.Termination())
		if err != nil {
			return nil, err
		}
		ends, err := NewMaxLog(short, Config{Parallel: true})
		if err != nil {
			return nil, err
		}
		p.halves[i] = half{ends: ends, head: head, endsAt: rows, paritiesAt: rows + short.CodeBits(), order: make([]int32, k+2*orderMargin)}
		rows += short.CodeBits() + k - head
	}
	for t, bit := range permutation {
		p.halves[0].order[orderMargin+t], p.halves[1].order[orderMargin+t] = int32(t*fixedRowBytes), bit*fixedRowBytes
	}

	all := lanes.Make[int16]((rows + k) * lanes.N)
	p.Received, p.sums, p.systematic = all[:rows*lanes.N], all[rows*lanes.N:], all[:k*lanes.N]
	for i := range p.halves {
		h := &p.halves[i]
		h.channel, h.parities = all[h.endsAt*lanes.N:h.paritiesAt*lanes.N], all[h.paritiesAt*lanes.N:][:(k-head)*lanes.N]
	}
	p.checkpoints = lanes.Make[int16]((k - head) / runBlock * code.States() * lanes.N)
	p.own, p.extrinsic, p.posterior = lanes.Make[int16](head*lanes.N), lanes.Make[int16](head*lanes.N), lanes.Make[int16](head*lanes.N)
	p.weights, p.decisions = lanes.Make[int16](2*head*lanes.N), make([]uint32, head)
	return p, nil
}

// Place returns where in Received a code bit of a constituent goes.
func (p *Pair) Place(constituent, bit int) scatter.Target {
	h, step := &p.halves[constituent], bit/2
	steps := len(p.systematic) / lanes.N
	switch {
	case step >= steps:
		return scatter.Target{Row: int32(h.endsAt + bit - 2*(steps-h.head)), Limit: limit}
	case bit%2 == 0:
		return scatter.Target{Row: int32(h.row(step)), Limit: math.MaxInt16}
	case step < h.head:
		return scatter.Target{Row: int32(h.endsAt + bit), Limit: limit}
	default:
		return scatter.Target{Row: int32(h.paritiesAt + step - h.head), Limit: limit}
	}
}

func (h *half) row(step int) int { return int(h.order[orderMargin+step]) / fixedRowBytes }

// Iterate runs each decoder once, and multiplies its extrinsic values by its
// scale. The first iteration of a batch starts from no priors. decisions has a
// word for each message bit, which holds the second decoder's only if decide is set.
func (p *Pair) Iterate(first bool, scales [2]float64, decisions []uint32, decide bool) {
	decisions = decisions[:len(p.sums)/lanes.N]
	in, kind := p.sums, clamped
	if first {
		in, kind = p.systematic, whole
	}
	// A decision needs the first decoder's sums at full size.
	most, next := int16(limit), clamped
	if decide {
		most, next = math.MaxInt16, whole
	}
	p.pass(&p.halves[0], in, kind, scales[0], most, decisions)
	p.pass(&p.halves[1], p.sums, next, scales[1], limit, decisions)
}

// pass runs one decoder, and leaves sums within ±most.
func (p *Pair) pass(h *half, in []int16, kind int, scale float64, most int16, decisions []uint32) {
	d, kernels := h.ends, &p.kernels[kind]
	steps, order := len(h.parities)/lanes.N, h.order[h.head:]
	d.SetScale(scale)
	d.llrs = trellis.LLRs[int16]{Channel: h.channel, Extrinsic: p.extrinsic}
	if kind == whole {
		d.llrs.Posterior = p.posterior
	}
	fill(d.beta, d.likeliest)
	d.retreatSpan(h.head, d.steps)
	kernels.retreat(d.beta, p.checkpoints, steps, in, h.parities, order)

	for t := range h.head {
		at := h.row(t) * lanes.N
		copyRow(h.channel, 2*t*lanes.N, in, at)
		copyRow(p.own, t*lanes.N, p.systematic, at)
	}
	d.startAlpha()
	d.decodeSpan(0, h.head)
	p.writeHead(h, most)
	if kind == whole {
		p.ops.DecideFixed(p.decisions, p.posterior)
		for t, word := range p.decisions {
			decisions[h.row(t)] = word
		}
	}
	kernels.decode(d.alpha, p.checkpoints, d.runs.scratch, steps, d.scale, in, h.parities, order, p.systematic, p.sums, most, decisions)
}

// writeHead adds the head's systematic and extrinsic values. weigh clamps a sum,
// and emit turns its weights back into an LLR.
func (p *Pair) writeHead(h *half, most int16) {
	d, sums := h.ends, p.extrinsic
	if most == limit {
		d.weigh(p.weights, 2*lanes.N, h.head, p.own, lanes.N, p.extrinsic, lanes.N)
		d.emit(sums, lanes.N, p.weights, 2*lanes.N, h.head, d.zeros, 0, d.zeros, 0, d.unscaled)
	} else {
		clear(p.weights[:2*lanes.N])
		d.emit(sums, lanes.N, p.weights, 0, h.head, p.own, lanes.N, p.extrinsic, lanes.N, d.unscaled)
	}
	for t := range h.head {
		copyRow(p.sums, h.row(t)*lanes.N, sums, t*lanes.N)
	}
}
