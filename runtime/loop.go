package runtime

import (
	"math/bits"

	"github.com/softflow-fec/softflow/graph"
)

// A laneSet has a bit for each lane.
type laneSet = uint32

func firstLanes(n int) laneSet { return 1<<n - 1 }

// A looper is the goroutine that stands between a loop and the rest of a copy
// of the graph. It holds what enters the loop for every iteration, carries the
// feedback round, and lets each frame's last outputs leave.
type looper struct {
	*graph.Loop
	run *run
	// name is that of a block at the loop's entrance, for errors.
	name string

	in  inbox  // what enters, from outside
	out outbox // what leaves; indexed like exits

	entries   outbox // indexed like in
	feedback  outbox // indexed like returns
	returns   inbox  // the feedback, as it comes round
	exits     inbox
	signals   inbox // Until's output first, then the blocks that have no readers
	exitPools []*pool

	zeros, fed []*buffer // indexed like returns
	inputs     []*buffer // indexed like in
	current    passage
	stragglers *stragglers // nil if every batch is finished at once
}

// A passage is one batch on its way through a loop.
type passage struct {
	head    message
	results []*buffer // indexed like exits
	// pending are the frames that need more iterations.
	pending    laneSet
	iterations [graph.Lanes]float64
}

func (l *looper) serve() {
	defer l.out.close()
	defer l.entries.close()
	defer l.feedback.close()
	for l.in.receive() {
		head, err := l.in.join()
		if err != nil {
			l.run.fail(head.tick, l.name, err)
		}
		for i := range l.inputs {
			l.inputs[i] = l.in.got[i].data
		}
		p := &l.current
		p.head = head
		l.iterate(p, l.inputs, l.stragglers != nil)
		if l.stragglers != nil {
			l.stragglers.take(p, l.inputs)
		} else {
			l.finish(p)
		}
		l.in.release()
	}
}

// iterate runs a batch from the first iteration on. If it may, it gives up on a
// few frames that hold back the rest, and leaves them pending.
func (l *looper) iterate(p *passage, inputs []*buffer, mayGiveUp bool) {
	p.pending = firstLanes(p.head.frames)
	for i, zeros := range l.zeros {
		l.fed[i] = zeros.hold()
	}
	defer releaseAll(l.fed)
	var waiting patience
	for i := 0; p.pending != 0; i++ {
		if mayGiveUp && p.pending != firstLanes(p.head.frames) && waiting.runsOut(bits.OnesCount32(p.pending), i, l.Iterations) {
			return
		}
		m := p.head
		m.iteration, m.last = i, i == l.Iterations-1
		l.entries.send(m, inputs)
		l.feedback.send(m, l.fed)
		releaseAll(l.fed)
		l.returns.receive()
		l.exits.receive()
		l.signals.receive()
		for j := range l.fed {
			l.fed[j] = l.returns.got[j].data
		}
		if l.run.skips(m.tick) || !l.latch(p, m) {
			p.abandon()
		}
		l.exits.release()
		l.signals.release()
	}
}

func (p *passage) abandon() {
	releaseAll(p.results)
	p.head, p.pending = p.head.nothing(), 0
}

// latch keeps the outputs of the frames that this iteration has finished. It
// reports false if a block has not delivered.
func (l *looper) latch(p *passage, m message) bool {
	for _, fed := range l.fed {
		if fed == nil && !m.last {
			return false
		}
	}
	done := p.pending
	switch {
	case m.last:
	case l.Until == nil:
		return true
	case l.signals.got[0].data == nil:
		return false
	default:
		done &= l.signals.got[0].data.Bits[0]
	}
	all := done == firstLanes(p.head.frames)
	for i := range l.exits.got {
		switch data := l.exits.got[i].data; {
		case data == nil:
			return false
		case all:
			p.results[i] = data.hold()
		case done != 0:
			if p.results[i] == nil {
				p.results[i] = l.exitPools[i].get()
				p.results[i].Copy(0, data.Batch, 0, data.Len)
			}
			copyLanes(p.results[i].Batch, data.Batch, done, done)
		}
	}
	for rest := done; rest != 0; rest &= rest - 1 {
		p.iterations[bits.TrailingZeros32(rest)] = float64(m.iteration + 1)
	}
	p.pending &^= done
	return true
}

// finish lets a batch leave.
func (l *looper) finish(p *passage) {
	if l.Until != nil && p.head.frames > 0 {
		series := &p.head.readings[l.run.iterations[l.Loop]]
		*series = append(*series, graph.Reading{Frames: p.head.frames, Values: p.iterations})
	}
	l.out.send(p.head, p.results)
	releaseAll(p.results)
}
