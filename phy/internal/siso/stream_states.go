package siso

import (
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// streamStates decodes one stream. Its two recursions have the states in the
// lanes. All else is independent from step to step, so the batch decoder does
// it, with successive steps in the lanes.
type streamStates struct {
	*Decoder[float32]
	zipper
	ops         *lanes.Ops
	ahead, back walker
	run         int // steps between normalisations

	width         int     // values in α or β
	labels        []int32 // where a record holds each γ
	alphas, betas []float32
	gammas        []float32 // by step, then by label
	padded        []float32 // the rows of a trellis narrower than width
	rows          trellis.LLRs[float32]

	classKernel classKernel
	classPicks  []uint32
}

func rowsFor(steps int) int { return (steps + lanes.N - 1) / lanes.N }

func newStreamStates(d *Decoder[float32], c StreamConfig) *streamStates {
	code := d.frame.Code()
	s := &streamStates{Decoder: d, zipper: zippers[isa.Best()], ops: lanes.New(), width: c.width(code), run: max(walkRun/code.Inputs(), 2)}
	for i := 1; i < len(d.body.backward); i += 2 {
		s.labels = append(s.labels, d.body.backward[i])
	}
	slices.Sort(s.labels)
	s.labels = slices.Compact(s.labels)
	s.ahead = newWalker(s.branches(d.body.forward, d.alphaAt), d.fan(), s.width, len(s.labels), c.MaxLog)
	s.back = newWalker(s.branches(d.body.backward, d.betaAt), d.fan(), -s.width, -len(s.labels), c.MaxLog)
	s.findClassKernel(c.MaxLog)

	// Whole rows are transposed, and a walker reads whole vectors.
	steps := rowsFor(c.Steps+c.Ahead)*lanes.N + 2
	s.alphas, s.betas = lanes.Make[float32](steps*s.width), lanes.Make[float32](steps*s.width)
	s.gammas = lanes.Make[float32](steps*len(s.labels) + walkWidth)
	s.padded = lanes.Make[float32](walkWidth * lanes.N)
	block := func(perStep int) []float32 { return lanes.Make[float32](d.block * perStep * lanes.N) }
	s.rows = trellis.LLRs[float32]{
		Channel: block(code.Outputs()), Prior: block(code.Inputs()),
		Posterior: block(code.Inputs()), Extrinsic: block(code.Inputs()), CodeExtrinsic: block(code.Outputs()),
	}
	return s
}

// branches turns the offsets of rows in a record into states and labels.
func (s *streamStates) branches(pairs []int32, metricsAt int) []branch {
	list := make([]branch, len(pairs)/2)
	for i := range list {
		label, _ := slices.BinarySearch(s.labels, pairs[2*i+1])
		list[i] = branch{(pairs[2*i] - int32(metricsAt)) / lanes.N, int32(label)}
	}
	return list
}

func (s *streamStates) decodeRange(l *trellis.LLRs[float32], alpha, beta []float32, steps, ahead, mark int) {
	all, block := steps+ahead, s.block*lanes.N
	// The first block comes last, so that its weights are still there below.
	for from := (all - 1) / block * block; from >= 0; from -= block {
		to := min(from+block, all)
		s.weighBlock(l, from, to)
		s.keepGammas(from, to)
	}
	copy(s.alphas, alpha)
	copy(s.betas[all*s.width:], beta)
	s.walk(steps, all)
	copy(alpha, s.alphas[steps*s.width:])
	if mark != nowhere {
		copy(beta, s.betas[mark*s.width:])
	}
	for from := 0; from < steps; from += block {
		to := min(from+block, steps)
		if from > 0 {
			s.weighBlock(l, from, to)
		}
		s.emitBlock(l, from, to)
	}
}

// walk takes α over so many steps, and β back over all. Each recursion waits on
// its last step, so the two overlap.
func (s *streamStates) walk(steps, all int) {
	a, b, labels := 0, all, len(s.labels)
	if runs := all / s.run; s.ahead.both != nil && runs > 0 {
		// α runs on beside β at no cost. Its last run, if short, is taken again.
		s.ahead.both(&s.alphas[0], &s.gammas[0], &s.betas[all*s.width], &s.gammas[(all-1)*labels],
			&s.ahead.picks[0], &s.back.picks[0], s.width, labels, s.run, runs)
		a, b = steps/s.run*s.run, all%s.run
	}
	for ; b > 0 || a < steps; a, b = a+s.run, b-s.run {
		if b > 0 {
			s.back.walk(s.betas, b*s.width, s.gammas, (b-1)*labels, min(s.run, b))
		}
		if a < steps {
			s.ahead.walk(s.alphas, a*s.width, s.gammas, a*labels, min(s.run, steps-a))
		}
	}
}

func (s *streamStates) weighBlock(l *trellis.LLRs[float32], from, to int) {
	k, n := s.frame.Code().Inputs(), s.frame.Code().Outputs()
	s.llrs.Channel, s.llrs.Prior = s.rows.Channel, nil
	s.toRows(s.rows.Channel, l.Channel[from*n:to*n], n)
	if l.Prior != nil {
		s.llrs.Prior = s.rows.Prior
		s.toRows(s.rows.Prior, l.Prior[from*k:to*k], k)
	}
	s.weighSteps(0, rowsFor(to-from))
}

func (s *streamStates) keepGammas(from, to int) {
	n := len(s.labels)
	for t := from; t < to; t += lanes.N {
		record, gammas := s.work[s.record((t-from)/lanes.N):], s.gammas[t*n:]
		if n == 4 {
			// As for every systematic code of rate 1/2. Whole rows fit.
			s.zip((*[4 * lanes.N]float32)(gammas), row(record, s.labels[0]), row(record, s.labels[1]), row(record, s.labels[2]), row(record, s.labels[3]))
			continue
		}
		for label, at := range s.labels {
			for i, gamma := range record[at:][:min(to-t, lanes.N)] {
				gammas[i*n+label] = gamma
			}
		}
	}
}

func (s *streamStates) emitBlock(l *trellis.LLRs[float32], from, to int) {
	records := rowsFor(to - from)
	s.sumClasses(from, to)
	emit := func(out, rows []float32, marginals []marginal, factor float32) {
		if n := len(marginals); out != nil {
			s.marginalise(rows, marginals, factor, 0, records)
			fromRows(out[from*n:to*n], rows, n)
		}
	}
	emit(l.Posterior, s.rows.Posterior, s.posterior, s.unscaled)
	emit(l.Extrinsic, s.rows.Extrinsic, s.extrinsic, s.scale)
	emit(l.CodeExtrinsic, s.rows.CodeExtrinsic, s.codeExtrinsic, s.scale)
}
