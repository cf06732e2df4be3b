package siso

import (
	"github.com/softflow-fec/softflow/lanes"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// streamPrepared is streamLanes for joined windows of a preset. A step lies in the look-ahead
// of several windows, so its inputs are prepared once, and their β cross it together.
type streamPrepared struct {
	streamLanes
	prepared     []float32 // two rows for each step of a range
	spare, peaks []float32 // metrics and a row for each β that crosses a step
}

// preparedRows returns the rows in the slices of a streamPrepared.
func (c StreamConfig) preparedRows(code *trellis.Code) (prepared, spare, peaks int64) {
	if c.Lanes == 1 || c.Windows <= 1 {
		return 0, 0, 0
	}
	crossing := int64(min(c.Ahead/c.Steps+1, c.Windows))
	return 2 * (int64(c.Windows)*int64(c.Steps) + int64(c.Ahead)), crossing * int64(code.States()), crossing
}

// newStreamPrepared returns nil unless the decoder's kernels take a prepared window as one block.
func newStreamPrepared(d *Decoder[float32], c StreamConfig) *streamPrepared {
	prepared, spare, peaks := c.preparedRows(d.frame.Code())
	if prepared == 0 || d.shortcut == nil || d.shortcut.lookAhead == nil || d.shortcut.longest < c.Steps {
		return nil
	}
	rows := func(n int64) []float32 { return lanes.Make[float32](int(n) * lanes.N) }
	return &streamPrepared{streamLanes{d}, rows(prepared), rows(spare), rows(peaks)}
}

func (d *streamPrepared) decodeRange(l *trellis.LLRs[float32], alpha, betas []float32, steps, ahead, mark int) {
	s, own, windows := d.shortcut, d.shortcut.prepared, len(betas)/d.metrics
	window, tables := steps/windows, l.CodeExtrinsic != nil // which only they give
	d.llrs, s.prepared = *l, d.prepared
	for to := steps + ahead; to > 0 && !tables; {
		// Up to the nearest start or end of a look-ahead, the same windows' β are on their way.
		from := max((to-1)/window*window, (to-1+window-ahead%window)/window*window-window+ahead%window)
		d.prepareRun(nil, stretch{from: from, inWindow: from, block: to - from, blocks: 1})
		first, last := max(to-1-ahead, 0)/window, min(from/window, windows)
		d.takeBack(betas[first*d.metrics:max(first, last)*d.metrics], from, to)
		to = from
	}
	for from := 0; from < steps; from, betas = from+window, betas[d.metrics:] {
		d.llrs, d.alpha = cut(l, d.frame.Code(), lanes.N, from, from+window, ahead), alpha
		if s.prepared = d.prepared[2*from*lanes.N:]; tables {
			d.streamLanes.decodeRange(&d.llrs, alpha, betas[:d.metrics], window, ahead, mark)
			continue
		}
		if copy(d.checkpoint(0), betas); mark != nowhere {
			d.takeBack(betas[:d.metrics], from+mark, from+window)
		}
		d.decodeRun(stretch{block: window, blocks: 1})
	}
	d.llrs, s.prepared = trellis.LLRs[float32]{}, own
}

// takeBack takes any number of β back over prepared steps.
func (d *streamPrepared) takeBack(betas []float32, from, to int) {
	if len(betas) == 0 {
		return
	}
	r := &d.shortcut.run
	r.metrics, r.out, r.second, r.channel = betas, d.spare[:len(betas)], d.peaks, d.prepared[2*from*lanes.N:]
	r.block, r.blocks = to-from, len(betas)/d.metrics
	if d.shortcut.lookAhead(r); r.block%2 == 1 {
		copy(betas, d.spare)
	}
}
