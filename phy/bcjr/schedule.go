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

func exactTailBiting(frame *trellis.Frame, c Config) bool {
	return frame.Termination() == trellis.TailBiting && !c.Schedule.slides()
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
	p.domain, p.keepAll = d, v == nil
	if exactTailBiting(p.frame, p.config) {
		p.decodeEachStart()
	} else {
		decodeWindows(p, p.frame, p.config)
	}
}

// recursions are what the sliding window asks of a decoder, of one frame or of many.
type recursions interface {
	// startAlpha and startBeta make one state certain, or all equally likely.
	startAlpha(state int)
	startBeta(state int)
	// read loads the inputs of a step, which forward and backward then cross.
	read(t int)
	forward()
	backward()
	// decodeWindow takes α at the window's start and β at its end. It writes the
	// window's outputs, and leaves α at its end.
	decodeWindow(from, to int)
}

// decodeWindows is the sliding window of section 2. Full and Forward have one
// window, as long as the frame.
func decodeWindows(r recursions, frame *trellis.Frame, c Config) {
	steps, window := frame.Steps(), span(frame, c)
	firstAlpha(r, frame, c.Overlap)
	for from := 0; from < steps; from += window {
		to := min(from+window, steps)
		lastBeta(r, frame, to, c.Overlap)
		r.decodeWindow(from, to)
	}
}

// firstAlpha finds α at time 0. A tail-biting frame is circular, so the steps
// before its start are those at its end.
func firstAlpha(r recursions, frame *trellis.Frame, overlap int) {
	if frame.Termination() != trellis.TailBiting {
		r.startAlpha(0)
		return
	}
	steps := frame.Steps()
	r.startAlpha(anyState)
	for before := overlap; before > 0; before-- {
		r.read((steps - before%steps) % steps)
		r.forward()
	}
}

// lastBeta finds β at a window's end, from the overlap beyond it.
func lastBeta(r recursions, frame *trellis.Frame, to, overlap int) {
	steps, end := frame.Steps(), to+overlap
	state := anyState
	if termination := frame.Termination(); end >= steps && termination != trellis.TailBiting {
		end = steps
		if termination == trellis.Zero {
			state = 0
		}
	}
	r.startBeta(state)
	for t := end - 1; t >= to; t-- {
		r.read(t % steps)
		r.backward()
	}
}

func (p *plain) startAlpha(state int) { p.domain.start(&p.alpha, state) }
func (p *plain) startBeta(state int)  { p.domain.start(&p.beta, state) }

func (p *plain) decodeWindow(from, to int) {
	p.passBackward(from, to)
	for t := from; t < to; t++ {
		p.advanceBeta(t, from)
		fill(p.odds, odds{impossible, impossible})
		p.alpha.scale, p.beta.scale = 0, 0 // they cancel, and a huge one would swamp the odds
		p.addOdds(p.odds)
		p.write(t, p.odds)
		p.forward()
	}
}

// decodeEachStart decodes a tail-biting frame as the union of the frames that
// start and end in each state. The scales of their metrics give each its weight in the sum.
func (p *plain) decodeEachStart() {
	steps, width := p.frame.Steps(), p.n+p.k
	fill(p.odds, odds{impossible, impossible})
	for state := range p.frame.Code().States() {
		p.startAlpha(state)
		p.startBeta(state)
		p.passBackward(0, steps)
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

// passBackward takes β from a window's end to the end of its first step, and
// keeps each β on the way that cannot be recomputed from the one before it.
func (p *plain) passBackward(from, to int) {
	if !p.keepAll {
		p.inverse.restart()
	}
	for t := to - 1; t > from; t-- {
		p.read(t)
		p.backward()
		if p.keepAll || !p.inverse.extend(&p.step, &p.beta, &p.spare) {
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
