package bcjr

import "github.com/softflow-fec/softflow/phy/trellis"

// plain is the algorithm as written by Huettinger, Breiling and Huber, whose
// equation numbers the comments give. Step t leads from time t to time t+1.
type plain struct {
	frame  *trellis.Frame
	config Config
	arith  arithmetic
	branches
	k, n int

	llrs trellis.LLRs[float64]
	step step

	domain       domain // one of the next two
	logDomain    logDomain
	linearDomain linearDomain
	inverse      *inverse // nil if the schedule keeps every β
	keepAll      bool     // in this attempt at the frame, even if there is an inverse

	alpha, beta, spare metrics
	kept               stack
	// odds has a row of n+k bits. Exact tail-biting sums them over its passes,
	// and so has a row for every step.
	odds []odds

	recomputing bool // see recomputeByMaxLog
	count       operations
}

// A domain is a way to hold probabilities.
type domain interface {
	// start makes one state certain, or all equally likely.
	start(m *metrics, state int)
	// branchMetrics fills the step's gamma from its LLRs.
	branchMetrics(s *step)
	// backward is (1) and forward is (2), each with the rescaling of section 5.
	backward(s *step, earlier, later *metrics)
	forward(s *step, earlier, later *metrics)
	// addBitOdds adds α·γ·β (3) to the odds of a label's bits, from the index first on.
	// A bit's own LLRs are left out of γ, since no division could remove a huge one afterwards.
	addBitOdds(s *step, alpha, beta *metrics, bits []odds, first int)
}

// odds holds the logarithms of the probabilities that a bit is 0 and 1.
type odds [2]float64

// step holds the inputs and the branch metrics of one trellis step.
type step struct {
	branches []branch
	labels   []uint
	// own[i] marks the bits of a label that bit i's extrinsic value leaves out.
	own []uint

	llr       []float64 // by bit of a label
	hard      uint      // the label that agrees with every LLR
	gamma     []float64 // by label
	alphaBeta []float64 // by label: the sum of α·β over its branches
}

// operations counts work on probabilities as Table 1 does, without that of γ.
type operations struct{ multiplications, additions int }

func (o *operations) add(multiplications, additions int) {
	o.multiplications += multiplications
	o.additions += additions
}

func newPlain(frame *trellis.Frame, config Config, arith arithmetic) *plain {
	code := frame.Code()
	states := code.States()
	p := &plain{
		frame: frame, config: config, arith: arith, branches: listBranches(code),
		k: code.Inputs(), n: code.Outputs(),
		alpha: newMetrics(states), beta: newMetrics(states), spare: newMetrics(states),
	}
	p.step = step{
		labels: p.labels, own: ownBits(code, config.Parallel), llr: make([]float64, p.n+p.k),
		gamma: make([]float64, len(p.labels)), alphaBeta: make([]float64, len(p.labels)),
	}
	p.logDomain = logDomain{&p.arith}
	p.linearDomain = linearDomain{oddsAgainst: make([]float64, p.n+p.k), count: &p.count}
	rows := 1
	if exactTailBiting(frame, config) {
		rows = frame.Steps()
	}
	p.odds = make([]odds, rows*(p.n+p.k))
	if config.Schedule.inverts() {
		p.inverse = newInverse(p.branches, states, config, &p.count)
	} else {
		p.kept.reserve(span(frame, config), states)
	}
	return p
}

func ownBits(code *trellis.Code, parallel bool) []uint {
	own := make([]uint, code.Outputs()+code.Inputs())
	for i := range own {
		own[i] = 1 << i
	}
	for j := range code.Outputs() {
		if i, ok := code.Systematic(j); ok && parallel {
			own[code.Outputs()+i] |= 1 << j
		}
	}
	return own
}

func (p *plain) inTail(t int) bool { return t*p.k >= p.frame.MessageBits() }

// read loads the inputs of step t.
func (p *plain) read(t int) {
	s := &p.step
	s.branches = p.body
	clear(s.llr)
	for j := range p.n {
		s.llr[j] = p.arith.channel(p.llrs.Channel[t*p.n+j])
	}
	if p.inTail(t) {
		s.branches = p.tail
	} else if p.llrs.Prior != nil {
		for i := range p.k {
			s.llr[p.n+i] = p.arith.llr(p.llrs.Prior[t*p.k+i])
		}
	}
	s.hard = 0
	for i, llr := range s.llr {
		if llr < 0 {
			s.hard |= 1 << i
		}
	}
	p.domain.branchMetrics(s)
}

// backward takes β across the step, and leaves the later β in spare.
func (p *plain) backward() {
	p.beta, p.spare = p.spare, p.beta
	p.domain.backward(&p.step, &p.beta, &p.spare)
}

// forward takes α across the step.
func (p *plain) forward() {
	p.alpha, p.spare = p.spare, p.alpha
	p.domain.forward(&p.step, &p.spare, &p.alpha)
}

// addOdds adds the step to the odds of the bits that an output needs.
func (p *plain) addOdds(bits []odds) {
	first := p.n
	if p.llrs.CodeExtrinsic != nil {
		first = 0
	}
	p.domain.addBitOdds(&p.step, &p.alpha, &p.beta, bits, first)
}

// write turns the odds of step t, which has been read, into the outputs.
func (p *plain) write(t int, bits []odds) {
	extrinsic := func(i int) float64 { return saturate(bits[i][0] - bits[i][1]) }
	if p.llrs.CodeExtrinsic != nil {
		for j := range p.n {
			p.put(&p.llrs.CodeExtrinsic[t*p.n+j], p.config.Scale*extrinsic(j))
		}
	}
	if p.inTail(t) {
		return
	}
	for i := range p.k {
		if p.llrs.Extrinsic != nil {
			p.put(&p.llrs.Extrinsic[t*p.k+i], p.config.Scale*extrinsic(p.n+i))
		}
		if p.llrs.Posterior != nil {
			p.put(&p.llrs.Posterior[t*p.k+i], extrinsic(p.n+i)+p.intrinsic(p.n+i))
		}
	}
}

func (p *plain) put(output *float64, llr float64) {
	if !p.recomputing {
		*output = p.arith.llr(llr)
	} else {
		*output = p.arith.rule.Repair(*output, llr)
	}
}

// intrinsic returns what a message bit's extrinsic value leaves out.
func (p *plain) intrinsic(i int) float64 {
	llr := p.step.llr[i]
	for j, channel := range p.step.llr[:p.n] {
		if sign := p.ownSign(i, j); sign != 0 {
			llr += float64(sign * channel)
		}
	}
	return llr
}

// ownSign is the weight of code bit j's LLR in the intrinsic value of bit i.
func (p *plain) ownSign(i, j int) float64 {
	switch {
	case p.step.own[i]>>j&1 == 0:
		return 0
	case p.frame.Code().Inverted(j):
		return -1
	}
	return 1
}
