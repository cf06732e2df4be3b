package bcjr

import (
	"math"

	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/internal/rescue"
	"github.com/softflow-fec/softflow/phy/internal/sumproduct"
	"github.com/softflow-fec/softflow/phy/trellis"
)

type row = sumproduct.Row

// inverting runs the Forward and Combined schedules on a frame in each lane, for a code with
// one input, and gives the bits of the plain decoder. Every lane inverts every step, and one
// whose frame kept that β then overwrites the result.
type inverting struct {
	*sumproduct.Kernels
	*products
	plain *plain

	llrs   trellis.LLRs[float32] // frames end to end
	frames int
	step   *stepProducts

	llr                []row // by bit of a label
	alpha, beta, spare []row // by state
	growth, tried      []row
	alphaBeta          []row // by label
	entries, absolute  []row // of Γ⁻¹
	odds               []row // for 0 and for 1
	// valid is 0 in a lane that has left the range of linearDomain.
	valid, bound, factor, extrinsic, unused *row

	lengths [lanes.N]int       // of the runs so far
	kept    [lanes.N][]float64 // stacks, of each β and then the step that it ends
}

// leastFrames is where the kernels overtake the plain decoder.
const leastFrames = 4

// invertingBytes bounds the memory of an inverting decoder, or is 0 if none can be used.
func invertingBytes(frame *trellis.Frame, c Config) int64 {
	code := frame.Code()
	if butterflies := code.Inputs() == 1 && code.States() > 1; !butterflies || !c.Schedule.inverts() || c.Double || exactTailBiting(frame, c) {
		return 0
	}
	width := 1 + code.Outputs()
	weights := int64(min(2*code.States(), 1<<width) * width * width)
	if bytes := lanes.N * (plainBytes(frame, c) + 8*weights); bytes <= maxBatchBytes {
		return bytes
	}
	return 0
}

func newInverting(p *plain, kernels *sumproduct.Kernels) *inverting {
	rows := func(n int) []row { return make([]row, n) }
	states, entries := len(p.beta.of), len(p.inverse.entries)
	return &inverting{
		Kernels: kernels, products: newProducts(p), plain: p,
		llr: rows(p.n + p.k), alpha: rows(states), beta: rows(states), spare: rows(states), growth: rows(states), tried: rows(states),
		alphaBeta: rows(len(p.labels)), entries: rows(entries), absolute: rows(entries), odds: rows(2),
		valid: new(row), bound: new(row), factor: new(row), extrinsic: new(row), unused: new(row),
	}
}

// decodeInLanes decodes up to lanes.N frames if it can. It returns those that it has
// finished, as a mask, and leaves the others to the plain decoder.
func (d *Decoder) decodeInLanes(llrs trellis.LLRs[float32], frames int) (done uint32) {
	if frames < leastFrames || invertingBytes(d.frame, d.config) == 0 {
		return 0
	}
	if d.inverting == nil {
		kernels := sumproduct.Best()
		if kernels == nil {
			return 0
		}
		d.inverting = newInverting(d.reference(), kernels)
	}
	v := d.inverting
	v.llrs, v.frames = llrs, frames
	fill(v.valid[:], 1)
	clear(v.llr)
	v.Likelihoods(v.weights, v.llr, v.valid, certain, maxLLRSum) // for good, if there is no prior
	decodeWindows(v, d.frame, d.config)
	v.llrs = trellis.LLRs[float32]{}

	// The margin covers the rounding to float32, so that no frame is missed that the plain decoder would repair.
	rule := d.arith.rule
	rule.Resolution = 1.001 * max(rule.Resolution, d.config.Tolerance)
	for lane := range frames {
		if one := frameRange(d.frame, &llrs, lane, lane+1); v.valid[lane] != 0 && rescue.Lost(&rule, &one, 1) == 0 {
			done |= 1 << lane
		}
	}
	return done
}

func (v *inverting) startAlpha(state int) { startRows(v.alpha, state) }
func (v *inverting) startBeta(state int)  { startRows(v.beta, state) }

func startRows(metrics []row, state int) {
	clear(metrics)
	for s := range metrics {
		if state == anyState || state == s {
			fill(metrics[s][:], topMetric)
		}
	}
}

func (v *inverting) read(t int) {
	p := v.plain
	inputs, prior := v.llr, v.llr[p.n:]
	v.gather(v.llr[:p.n], v.llrs.Channel, t)
	if v.step = &v.body; p.inTail(t) {
		v.step = &v.tail
		clear(prior)
	} else if v.llrs.Prior != nil {
		v.gather(prior, v.llrs.Prior, t)
	} else {
		inputs = v.llr[:p.n]
	}
	v.Likelihoods(v.weights, inputs, v.valid, certain, maxLLRSum)
	v.Multiply(v.gamma.rows, v.weights, v.weights, v.gamma.sums)
}

// gather reads step t of every frame.
func (v *inverting) gather(dst []row, frames []float32, t int) {
	length := len(frames) / v.frames
	for i := range dst {
		to, from := dst[i][:v.frames], frames[t*len(dst)+i:]
		for lane := range to {
			to[lane] = float64(from[lane*length])
		}
	}
}

// scatter writes position i of every frame, unless the output is nil.
func (v *inverting) scatter(frames []float32, i int, llrs *row, scale float64) {
	if frames == nil {
		return
	}
	length := len(frames) / v.frames
	for lane, llr := range llrs[:v.frames] {
		frames[lane*length+i] = float32(scale * llr)
	}
}

// advance takes metrics across the step, and leaves the old ones in spare.
func (v *inverting) advance(metrics *[]row, sums []int32) {
	*metrics, v.spare = v.spare, *metrics
	v.Multiply(*metrics, v.spare, v.weights, sums)
	v.Rescale(*metrics, v.factor, v.valid, topMetric, minMetric)
}

func (v *inverting) backward() { v.advance(&v.beta, v.step.backward) }
func (v *inverting) forward()  { v.advance(&v.alpha, v.step.forward) }

func (v *inverting) decodeWindow(from, to int) {
	for lane := range lanes.N {
		v.restart(lane)
	}
	for t := to - 1; t > from; t-- {
		v.read(t)
		v.backward()
		v.extend(t)
	}
	for t := from; t < to; t++ {
		v.read(t)
		if t > from {
			v.advanceBeta(t)
		}
		v.write(t)
		v.forward()
	}
}

func (v *inverting) restart(lane int) {
	v.lengths[lane], v.bound[lane] = 0, 0
	for s := range v.growth {
		v.growth[s][lane] = 1
	}
}

// extend is [inverse.extend], and keeps the later β of each lane whose run ends.
func (v *inverting) extend(t int) {
	p := v.plain
	if v.invert(); p.config.Interval == 0 {
		v.Multiply(v.tried, v.beta, v.entries, v.inverse)
		v.AddError(v.tried, v.spare, v.growth, v.factor, v.bound)
		v.Multiply(v.growth, v.tried, v.absolute, v.transposed)
		v.AddRounding(v.growth, v.beta, v.bound, p.inverse.rounding)
	}
	for lane := range v.frames {
		if v.lengths[lane]++; v.lengths[lane] == p.config.Interval || !(2*v.bound[lane] <= p.config.Tolerance) {
			kept := v.kept[lane]
			for s := range v.spare {
				kept = append(kept, v.spare[s][lane])
			}
			v.kept[lane] = append(kept, float64(t))
			v.restart(lane)
		}
	}
}

// invert finds Γ⁻¹, and makes the bound infinite where there is none.
func (v *inverting) invert() {
	if v.step.singular {
		fill(v.bound[:], math.Inf(1))
		return
	}
	for _, b := range v.plain.inverse.blocks {
		gamma := func(i int) *row { return &v.weights[v.gammaRows[b.branches[i].label]] }
		v.Invert(v.entries[b.first:], v.absolute[b.first:], gamma(0), gamma(1), gamma(2), gamma(3), v.bound, largestEntry)
	}
}

// advanceBeta is [inverse.invertStep] in every lane, followed by the β that were kept.
func (v *inverting) advanceBeta(t int) {
	p := v.plain
	v.invert()
	v.beta, v.spare = v.spare, v.beta
	v.Multiply(v.beta, v.spare, v.entries, v.inverse)
	if p.config.Interval != 0 {
		for s := range v.beta {
			makePositive(v.beta[s][:v.frames])
		}
	}
	v.Rescale(v.beta, v.factor, v.unused, topMetric, minMetric)
	for lane, kept := range v.kept[:v.frames] {
		if top := len(kept) - 1; top >= 0 && kept[top] == float64(t) {
			v.kept[lane] = kept[:top-len(v.beta)]
			for s, beta := range kept[top-len(v.beta) : top] {
				v.beta[s][lane] = beta
			}
		}
	}
}

// write is addBitOdds and [plain.write].
func (v *inverting) write(t int) {
	p := v.plain
	v.Multiply(v.alphaBeta, v.alpha, v.beta, v.step.byLabel)
	for i := p.n; i == p.n || i >= 0 && v.llrs.CodeExtrinsic != nil; i-- {
		bit := &v.bits[i]
		v.Multiply(bit.gamma.rows, v.weights, v.weights, bit.gamma.sums)
		v.Multiply(v.odds, v.alphaBeta, v.weights, bit.odds)
		v.LLR(v.extrinsic, v.odds, v.valid, certain)
		if i < p.n {
			v.scatter(v.llrs.CodeExtrinsic, t*p.n+i, v.extrinsic, p.config.Scale)
		} else if !p.inTail(t) {
			v.scatter(v.llrs.Extrinsic, t, v.extrinsic, p.config.Scale)
			v.scatter(v.llrs.Posterior, t, v.posterior(i), 1)
		}
	}
}

// posterior adds to the extrinsic values of a message bit what they leave out.
func (v *inverting) posterior(i int) *row {
	p, sum := v.plain, v.unused
	*sum = v.llr[i]
	for j := range p.n {
		if sign := p.ownSign(i, j); sign != 0 {
			for lane, channel := range &v.llr[j] {
				sum[lane] += float64(sign * channel)
			}
		}
	}
	for lane, extrinsic := range v.extrinsic {
		if sum[lane] += extrinsic; math.Abs(sum[lane]) > certain {
			sum[lane] = saturate(sum[lane])
		}
	}
	return sum
}
