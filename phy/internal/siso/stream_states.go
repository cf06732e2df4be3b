package siso

import (
	"slices"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// fewestAbreast is the number of windows from which a lane for each is faster.
const fewestAbreast = 8

// streamStates decodes one stream. Its two recursions have the states in the lanes,
// but where β only looks ahead, each window of a range has a lane. All else is independent
// from step to step, so the batch decoder does it, with successive steps in the lanes.
type streamStates struct {
	*Decoder[float32]
	ops                 *lanes.Ops
	alphaWalk, betaWalk *walker
	heldPicks           [2][]uint32 // of α and of β; nil if no held kernel fits
	rowPlan             []int32     // betaWalk's branches, as offsets of rows

	width, labels int       // values in α or β, and in γ
	alphas, betas []float32 // by step, then by state
	gammas        []float32 // by step, then by label
	seam          []float32 // β at the end of the window before

	channelRows, priorRows, outputRows []float32 // of a block
	staging                            []float32 // a block of an input or an output, or the rows of α or β
	gammaRows                          []float32 // by step of the look-ahead, then by label, then by window
	messageIn, codeIn                  shuffle
	messageOut, codeOut                shuffle
	gammasOut                          shuffle
}

func rowsFor(steps int) int { return (steps + lanes.N - 1) / lanes.N }

func newStreamStates(d *Decoder[float32], c StreamConfig) *streamStates {
	code, branches := d.frame.Code(), d.frame.Code().Branches()
	k, n := code.Inputs(), code.Outputs()
	gammaRow := func(b trellis.Branch) int32 { return d.body.backward[2*(b.From<<k+b.Input)+1] }
	var rows []int32 // of a record, by label
	for _, b := range branches.Leaving() {
		rows = append(rows, gammaRow(b))
	}
	slices.Sort(rows)
	rows = slices.Compact(rows)
	s := &streamStates{Decoder: d, ops: lanes.New(), width: c.width(code), labels: len(rows)}

	var arriving, leaving []branch
	label := func(b trellis.Branch) int32 { return int32(slices.Index(rows, gammaRow(b))) }
	for i, b := range branches.Leaving() {
		a := branches.Arriving()[i]
		arriving, leaving = append(arriving, branch{int32(a.From), label(a)}), append(leaving, branch{int32(b.To), label(b)})
	}
	s.alphaWalk, s.betaWalk = newWalker(arriving, k, s.width, s.labels, c.MaxLog), newWalker(leaving, k, -s.width, -s.labels, c.MaxLog)
	if w := s.alphaWalk; w.stored != nil && k == 1 && w.vectors < len(w.held) && s.labels <= vectorWidths[isa.Best()] {
		s.heldPicks = [2][]uint32{s.alphaWalk.heldPicks(2), s.betaWalk.heldPicks(1)}
	}
	for _, b := range leaving {
		s.rowPlan = append(s.rowPlan, b.state*lanes.N, b.label*lanes.N)
	}

	var successive []int32
	for j := range max(k, n) {
		successive = append(successive, int32(j*lanes.N))
	}
	s.messageIn, s.codeIn, s.messageOut, s.codeOut, s.gammasOut = toRows(k), toRows(n), fromRows(successive[:k]), fromRows(successive[:n]), fromRows(rows)

	steps, values := c.heldSteps(code), lanes.Make[float32]
	s.alphas, s.betas, s.gammas, s.seam = values(steps*s.width), values(steps*s.width), values(steps*s.labels+widestVector), values(s.width)
	s.staging = values(max(d.block*max(k, n), 2*s.width) * lanes.N)
	if c.joined(code) == lanes.N && s.betaWalk.abreast != nil {
		s.gammaRows = values((c.Ahead + c.Steps) * s.labels * lanes.N)
	}
	block := func(perStep int) []float32 { return values(d.block * perStep * lanes.N) }
	s.channelRows, s.priorRows, s.outputRows = block(n), block(k), block(max(k, n))
	return s
}

// heldSteps returns the steps for which one stream has room. Whole rows are
// transposed, whole windows looked over, and the last run is spare.
func (c StreamConfig) heldSteps(code *trellis.Code) int {
	return rowsFor(c.joined(code)*c.Steps+c.Ahead+min(c.joined(code)-1, 1)*c.Steps)*lanes.N + walkRun + 1
}

func (s *streamStates) decodeRange(l *trellis.LLRs[float32], alpha, betas []float32, steps, ahead, mark int) {
	all, block, window := steps+ahead, s.block*lanes.N, steps/(len(betas)/s.width)
	// The first block comes last, so that its weights are still there below.
	for from := (all - 1) / block * block; from >= 0; from -= block {
		to := min(from+block, all)
		s.branchMetrics(l, from, to)
		s.gammasOut.apply(s.gammas[from*s.labels:], s.work[s.record(0):], s.pitch, rowsFor(to-from))
	}
	if s.gammaRows != nil && steps >= fewestAbreast*window {
		ahead = s.lookAhead(betas[:lanes.N*s.width], window, ahead)
	}
	copy(s.alphas, alpha)
	for from := 0; from < steps; from, betas = from+window, betas[s.width:] {
		copy(s.seam, s.betas[from*s.width:])
		copy(s.betas[(from+window+ahead)*s.width:], betas[:s.width])
		if s.walk(from, window, window+ahead); mark != nowhere {
			copy(betas[:s.width], s.betas[(from+mark)*s.width:])
		}
		copy(s.betas[from*s.width:], s.seam)
	}
	copy(alpha, s.alphas[steps*s.width:])
	for from := 0; from < steps; from += block {
		to := min(from+block, steps)
		if from > 0 {
			s.branchMetrics(l, from, to)
		}
		s.emitBlock(l, from, to)
	}
}

// lookAhead takes the β of [lanes.N] windows back over the whole runs of their
// look-ahead, and returns the steps of it that are left.
func (s *streamStates) lookAhead(betas []float32, window, ahead int) int {
	w, perWindow := s.betaWalk, window*s.labels
	for at := 0; at < ahead*s.labels; at += perWindow {
		s.ops.Transpose(s.gammaRows[at*lanes.N:][:perWindow*lanes.N], s.gammas[perWindow+at:])
	}
	rows := s.staging[:len(betas)]
	s.ops.Transpose(rows, betas)
	for ; ahead >= w.run; ahead -= w.run {
		w.abreast(&rows[0], &s.gammaRows[(ahead-1)*s.labels*lanes.N], len(rows), -s.labels*lanes.N, w.run, s.rowPlan, w.fan)
	}
	s.ops.Untranspose(betas, rows)
	return ahead
}

// walk takes α from a step over so many steps, and β back to it over all.
func (s *streamStates) walk(from, steps, all int) {
	if s.heldPicks[0] == nil {
		s.alphaWalk.walk(s.alphas, from*s.width, s.gammas, from*s.labels, steps)
		s.betaWalk.walk(s.betas, (from+all)*s.width, s.gammas, (from+all-1)*s.labels, all)
		return
	}
	both := func(alphaAt, betaAt, steps int) {
		s.alphaWalk.held[s.alphaWalk.vectors](&s.alphas[alphaAt*s.width], &s.gammas[alphaAt*s.labels], &s.betas[betaAt*s.width], &s.gammas[(betaAt-1)*s.labels],
			s.heldPicks[0], s.heldPicks[1], s.width, s.labels, steps)
	}
	// α runs on beside β at no cost. Its last run, if short, is taken again beside a spare β.
	both(from, from+all, all)
	if short := steps % walkRun; short > 0 && all > steps {
		both(from+steps-short, len(s.betas)/s.width-1, short)
	}
}

func (s *streamStates) branchMetrics(l *trellis.LLRs[float32], from, to int) {
	take := func(rows, in []float32, toRows *shuffle) []float32 {
		n := len(toRows.sources) / lanes.N
		switch {
		case in == nil:
			return nil
		case n == 1:
			copy(rows, in[from:to])
		default:
			copy(s.staging, in[from*n:to*n])
			toRows.apply(rows, s.staging, n*lanes.N, rowsFor(to-from))
		}
		return rows
	}
	s.llrs.Channel, s.llrs.Prior = take(s.channelRows, l.Channel, &s.codeIn), take(s.priorRows, l.Prior, &s.messageIn)
	s.Decoder.branchMetrics(0, rowsFor(to-from))
}

func (s *streamStates) emitBlock(l *trellis.LLRs[float32], from, to int) {
	records := rowsFor(to - from)
	for i := range records {
		record, t := s.work[s.record(i):], from+i*lanes.N
		s.transpose(record[s.alphaAt:][:s.metrics], s.alphas[t*s.width:])
		s.transpose(record[s.betaAt:][:s.metrics], s.betas[(t+1)*s.width:])
	}
	s.contract(s.work[s.record(0):], s.pitch, records, s.body.classes)
	emit := func(out []float32, marginals []marginal, factor float32, fromRows *shuffle) {
		if out == nil {
			return
		}
		n, values := len(marginals), s.outputRows
		if s.marginalise(values, marginals, factor, 0, records); n > 1 {
			fromRows.apply(s.staging, values, n*lanes.N, records)
			values = s.staging
		}
		copy(out[from*n:to*n], values)
	}
	emit(l.Posterior, s.posterior, s.unscaled, &s.messageOut)
	emit(l.Extrinsic, s.extrinsic, s.scale, &s.messageOut)
	emit(l.CodeExtrinsic, s.codeExtrinsic, s.scale, &s.codeOut)
}

// transpose makes a row for each state of the metrics of successive steps.
func (s *streamStates) transpose(rows, metrics []float32) {
	if len(rows) == s.width*lanes.N {
		s.ops.Transpose(rows, metrics)
		return
	}
	s.ops.Transpose(s.staging[:s.width*lanes.N], metrics)
	copy(rows, s.staging)
}
