package siso

import (
	"math"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/scatter"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// The first kernels of a pair take sums within ±limit. The others take any, and also decide.
const (
	clamped = iota
	whole
)

// Those kernels are for one code, in blocks of one length.
const (
	pairCode  = "1,15/13"
	pairBlock = cachedVectors / (8 + 2)
)

// A Pair is the two max-log decoders of a turbo code. It gives the bits that two
// of [Decoder] would, but they update one row for each message bit in place, so
// nothing is interleaved and the batch takes less cache.
type Pair struct {
	ops        *lanes.Ops
	arithmetic *lanes.Arithmetic[int16]
	// Received holds the channel values, each where [Pair.Place] says.
	Received []int16

	systematic, sums []int16
	halves           [2]half
	checkpoints      []int16
	run              run[int16]
	// Rows for the steps of a head.
	own, extrinsic, posterior, least, most []int16
	decisions                              []uint32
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
	head, rows := code.TailSteps()+(k-code.TailSteps())%pairBlock, k
	if maxLogKernels[isa.Best()].inPlace[0].backward == nil || head >= k || code.String() != pairCode || frames[1].Code().String() != pairCode {
		return nil, nil
	}
	p := &Pair{ops: lanes.New(), arithmetic: lanes.NewArithmetic[int16]()}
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
		order := ends.newOrder(k, func(t int) int32 { return [2]int32{int32(t), permutation[t]}[i] })
		p.halves[i] = half{ends: ends, head: head, endsAt: rows, paritiesAt: rows + short.CodeBits(), order: order}
		rows += short.CodeBits() + k - head
	}

	all := lanes.Make[int16]((rows + k) * lanes.N)
	p.Received, p.sums, p.systematic = all[:rows*lanes.N], all[rows*lanes.N:], all[:k*lanes.N]
	for i := range p.halves {
		h := &p.halves[i]
		h.channel, h.parities = all[h.endsAt*lanes.N:h.paritiesAt*lanes.N], all[h.paritiesAt*lanes.N:][:(k-head)*lanes.N]
	}
	p.checkpoints = lanes.Make[int16]((k - head) / pairBlock * code.States() * lanes.N)
	for _, rows := range []*[]int16{&p.own, &p.extrinsic, &p.posterior, &p.least, &p.most} {
		*rows = lanes.Make[int16](head * lanes.N)
	}
	fill(p.least, -limit)
	fill(p.most, limit)
	p.decisions = make([]uint32, head)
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

func (h *half) row(step int) int { return int(h.order[orderMargin+step]) / h.ends.rowBytes }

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
	d, kernels, r := h.ends, &h.ends.inPlace[kind], &p.run
	d.SetScale(scale)
	d.llrs = trellis.LLRs[int16]{Channel: h.channel, Extrinsic: p.extrinsic}
	if kind == whole {
		d.llrs.Posterior = p.posterior
	}
	fill(d.beta, d.likeliest)
	d.backwardSpan(h.head, d.steps)
	*r = run[int16]{
		metrics: d.beta, checkpoints: p.checkpoints, scratch: d.shortcut.scratch,
		channel: h.parities, prior: in, out: p.sums, second: p.systematic, order: h.order[h.head:], decisions: decisions,
		block: pairBlock, blocks: len(h.parities) / lanes.N / pairBlock, factor: d.scale, most: most,
	}
	kernels.backward(r)

	for t := range h.head {
		at := h.row(t) * lanes.N
		copyRow(h.channel, 2*t*lanes.N, in, at)
		copyRow(p.own, t*lanes.N, p.systematic, at)
	}
	d.startAlpha()
	d.decodeSpan(0, h.head)
	if p.arithmetic.Add(p.own, p.own, p.extrinsic); most == limit {
		p.arithmetic.Max(p.own, p.own, p.least)
		p.arithmetic.Min(p.own, p.own, p.most)
	}
	for t := range h.head {
		copyRow(p.sums, h.row(t)*lanes.N, p.own, t*lanes.N)
	}
	if kind == whole {
		p.ops.DecideFixed(p.decisions, p.posterior)
		for t, word := range p.decisions {
			decisions[h.row(t)] = word
		}
	}
	r.metrics = d.alpha
	kernels.extrinsic(r)
}
