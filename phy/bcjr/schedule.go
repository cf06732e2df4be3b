package bcjr

import (
	"github.com/softflow-fec/softflow/phy/internal/rescue"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// span returns the number of steps between a backward pass and its forward pass.
func span(frame *trellis.Frame, c Config) int {
	if c.Schedule.slides() {
		return min(c.Window, frame.Steps())
	}
	return frame.Steps()
}

// plainBytes bounds the working memory of the plain decoder: at worst the
// schedules that invert keep every β too.
func plainBytes(frame *trellis.Frame, c Config) int64 {
	code := frame.Code()
	perStep := 8*code.States() + 12
	if frame.Termination() == trellis.TailBiting {
		perStep += 16 * (code.Inputs() + code.Outputs())
	}
	const perBranch = 64 // for the trellis, its inverse, and the metrics in use
	return int64(span(frame, c))*int64(perStep) + perBranch*int64(code.States())<<code.Inputs()
}

func (p *plain) exactTailBiting() bool {
	return p.frame.Termination() == trellis.TailBiting && !p.config.Schedule.slides()
}

// decode runs exact MAP on probabilities, which is several times as fast as on
// their logarithms, and decodes again on logarithms the rare frame whose metrics leave the
// range of a float64.
func (p *plain) decode(llrs trellis.LLRs[float64]) {
	p.llrs, p.linearDomain.outOfRange = llrs, false
	if p.config.Algorithm == MAP {
		p.decodeIn(&p.linearDomain, p.inverse)
	}
	if p.config.Algorithm != MAP || p.linearDomain.outOfRange {
		p.decodeIn(&p.logDomain, nil)
	}
	p.recomputeByMaxLog()
	p.llrs = trellis.LLRs[float64]{}
}

// recomputeByMaxLog repairs the outputs of a weak frame that are smaller than the arithmetic's error.
func (p *plain) recomputeByMaxLog() {
	inverted := p.arith.rule
	inverted.Resolution = p.config.Tolerance
	if p.inverse != nil && !p.linearDomain.outOfRange && rescue.Lost(&inverted, &p.llrs, 1) != 0 {
		p.decodeIn(&p.linearDomain, nil)
	}
	if p.arith.rule.Resolution > 0 && rescue.Lost(&p.arith.rule, &p.llrs, 1) != 0 {
		p.recomputing = true
		p.decodeIn(maxLogDomain, nil)
		p.recomputing = false
	}
}

var maxLogDomain = &logDomain{&maxLog}

func (p *plain) decodeIn(d domain, v *inverse) {
	p.domain = d
	if p.exactTailBiting() {
		p.decodeEachStart(v)
	} else {
		p.decodeWindows(v)
	}
}

// decodeWindows is the sliding window of section 2. Full and Forward have one
// window, as long as the frame.
func (p *plain) decodeWindows(v *inverse) {
	steps, window := p.frame.Steps(), span(p.frame, p.config)
	p.startAlpha()
	for from := 0; from < steps; from += window {
		to := min(from+window, steps)
		p.startBeta(to)
		p.passBackward(from, to, v)
		for t := from; t < to; t++ {
			p.advanceBeta(t, from)
			fill(p.odds, odds{impossible, impossible})
			p.alpha.scale, p.beta.scale = 0, 0 // they cancel, and a huge one would swamp the odds
			p.addOdds(p.odds)
			p.write(t, p.odds)
			p.forward()
		}
	}
}

// decodeEachStart decodes a tail-biting frame as the union of the frames that
// start and end in each state. The scales of their metrics give each its weight in the sum.
func (p *plain) decodeEachStart(v *inverse) {
	steps, width := p.frame.Steps(), p.n+p.k
	fill(p.odds, odds{impossible, impossible})
	for state := range p.frame.Code().States() {
		p.domain.start(&p.alpha, state)
		p.domain.start(&p.beta, state)
		p.passBackward(0, steps, v)
		for t := range steps {
			p.advanceBeta(t, 0)
			p.addOdds(p.odds[t*width:][:width])
			p.forward()
		}
	}
	for t := range steps {
		p.read(t)
		p.write(t, p.odds[t*width:][:width])
	}
}

// startAlpha finds α at time 0. A tail-biting frame is circular, so the steps
// before its start are those at its end.
func (p *plain) startAlpha() {
	if p.frame.Termination() != trellis.TailBiting {
		p.domain.start(&p.alpha, 0)
		return
	}
	steps := p.frame.Steps()
	p.domain.start(&p.alpha, anyState)
	for before := p.config.Overlap; before > 0; before-- {
		p.read((steps - before%steps) % steps)
		p.forward()
	}
}

// startBeta finds β at a window's end, from the overlap beyond it.
func (p *plain) startBeta(to int) {
	steps, end := p.frame.Steps(), to+p.config.Overlap
	state := anyState
	if termination := p.frame.Termination(); end >= steps && termination != trellis.TailBiting {
		end = steps
		if termination == trellis.Zero {
			state = 0
		}
	}
	p.domain.start(&p.beta, state)
	for t := end - 1; t >= to; t-- {
		p.read(t % steps)
		p.backward()
	}
}

// passBackward takes β from a window's end to the end of its first step, and
// keeps each β on the way that cannot be recomputed from the one before it.
func (p *plain) passBackward(from, to int, v *inverse) {
	if v != nil {
		v.restart()
	}
	for t := to - 1; t > from; t-- {
		p.read(t)
		p.backward()
		if v == nil || !v.extend(&p.step, &p.beta, &p.spare) {
			p.kept.push(t+1, &p.spare)
		}
	}
}

// advanceBeta reads step t of the window that starts at from, and brings β to
// that step's end.
func (p *plain) advanceBeta(t, from int) {
	p.read(t)
	if t > from && !p.kept.pop(t+1, &p.beta) {
		p.beta, p.spare = p.spare, p.beta
		p.inverse.invertStep(&p.step, &p.spare, &p.beta)
	}
}
