package runtime

import (
	"fmt"
	"slices"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes/regroup"
)

// A looper is the goroutine that stands between a loop and what is round it: the
// rest of a copy of the graph, or an outer loop. It holds what enters the loop for
// every iteration, carries the feedback round, and lets each frame's last outputs leave.
type looper struct {
	*graph.Loop
	run *run
	// name is that of a block at the loop's entrance, for errors.
	name  string
	inner []*looper // of the loops directly inside
	// series are those that a batch has tallies for; see [layout.tallied].
	series []int

	in  inbox  // what enters, from outside
	out outbox // what leaves; indexed like exits

	entries    outbox // indexed like in
	feedback   outbox // indexed like returns
	returns    inbox  // the feedback, as it comes round
	exits      inbox
	signals    inbox // Until's output first, then what has no readers
	exitRoutes []route
	exitPools  []*pool

	// The first iteration's feedback is zeros, or else the inputs with the indices
	// in carried. Both are indexed like returns.
	zeros   []*buffer
	carried []int

	current    *loopBatch
	progress   progress
	stragglers *stragglers // nil if every batch is finished at once
}

// A loopBatch is one batch on its way through a loop.
type loopBatch struct {
	head message
	// indices are those of the frames, unless they count up from head.first.
	indices *[graph.Lanes]int64

	inputs  []*buffer // indexed like in
	fed     []*buffer // for the next iteration; indexed like returns
	results []*buffer // indexed like exits
	// tallies hold what has been measured of each frame; indexed like series.
	tallies []graph.Reading

	next int // iteration
	// entered are the frames that the loop works on, and pending those of them
	// that need more iterations.
	entered, pending laneSet
}

func (l *looper) newBatch() *loopBatch {
	return &loopBatch{
		inputs: make([]*buffer, len(l.in.links)), fed: make([]*buffer, len(l.returns.links)),
		results: make([]*buffer, len(l.exits.links)), tallies: make([]graph.Reading, len(l.series)),
	}
}

func (l *looper) serve() {
	defer l.out.close()
	defer l.entries.close()
	defer l.feedback.close()
	for l.in.receive() {
		head, err := l.in.join()
		if err != nil && l.Outer == nil {
			l.run.fail(head.tick, l.name, err)
		}
		b := l.current
		for i := range b.inputs {
			b.inputs[i] = l.in.got[i].data
		}
		l.begin(b, head, 0)
		l.iterate(b, l.stragglers != nil)
		if l.stragglers != nil {
			l.stragglers.take()
		} else {
			l.finish(b)
		}
		l.in.release()
	}
}

// begin readies a batch that has its inputs. Unless it starts at the first
// iteration, it must have its feedback too.
func (l *looper) begin(b *loopBatch, head message, iteration int) {
	b.head, b.next, b.entered = head, iteration, firstLanes(head.frames)
	if outer := head.progress; outer != nil {
		// A frame that has left an outer loop must not keep this one going.
		b.entered, b.indices = b.entered&outer.pending, outer.indices
	}
	b.pending = b.entered
	clear(b.tallies)
	if iteration > 0 {
		return
	}
	for i, zeros := range l.zeros {
		b.fed[i] = zeros.hold()
	}
	for i, input := range l.carried {
		b.fed[i] = b.inputs[input].hold()
	}
}

// iterate runs a batch's iterations. If it may, it stops where the frames that
// are still pending had better join those of other batches.
func (l *looper) iterate(b *loopBatch, maySetAside bool) {
	var idle regroup.Idle
	for b.pending != 0 {
		m := l.announce(b)
		l.entries.send(m, b.inputs)
		l.feedback.send(m, b.fed)
		releaseAll(b.fed)
		l.returns.receive()
		l.exits.receive()
		l.signals.receive()
		for i := range b.fed {
			b.fed[i] = l.returns.got[i].data
		}
		if l.run.skips(m.tick) || !l.latch(b, m) {
			b.abandon()
		}
		l.exits.release()
		l.signals.release()
		b.next++
		if maySetAside && b.pending != 0 && l.stragglers.wants(b, &idle) {
			return
		}
	}
	releaseAll(b.fed)
}

func (b *loopBatch) abandon() {
	releaseAll(b.results)
	b.head, b.pending = b.head.nothing(), 0
}

// latch keeps the outputs of the frames that this iteration has finished. It
// reports false if a block has not delivered.
func (l *looper) latch(b *loopBatch, m message) bool {
	done := b.pending
	switch {
	case m.last&lastOf(l.Loop) != 0:
	case slices.Contains(b.fed, nil):
		return false
	case l.Until == nil:
		done = 0
	case l.signals.got[0].data == nil:
		return false
	default:
		done &= l.signals.got[0].data.Bits[0]
	}
	for i, r := range l.exitRoutes {
		switch data := l.exits.got[i].data; {
		case !l.run.needs(r, l.Loop, m.last):
		case data == nil:
			return false
		case done == b.entered:
			b.results[i] = data.hold()
		case done != 0:
			if b.results[i] == nil {
				b.results[i] = l.exitPools[i].get()
				b.results[i].Copy(0, data.Batch, 0, data.Len)
			}
			copyLanes(b.results[i].Batch, data.Batch, inPlace(done))
		}
	}
	ok := l.tally(b, done)
	b.pending &^= done
	return ok
}

// tally adds what this iteration has measured of the pending frames. It reports
// false if a meter has not measured them all.
func (l *looper) tally(b *loopBatch, done laneSet) bool {
	for _, inner := range l.inner {
		for i := range b.tallies {
			addLanes(&b.tallies[i], &inner.current.tallies[i], inPlace(b.pending))
		}
	}
	if l.Until == nil {
		return true
	}
	own := &b.tallies[slices.Index(l.series, l.run.iterations[l.Loop])]
	for lane := range regroup.Each(b.pending) {
		own.Values[lane]++
	}
	for _, meter := range l.run.meters[l.Loop] {
		readings := &b.head.readings[meter.series+b.next]
		if len(*readings) == 0 || (*readings)[0].Frames < b.head.frames {
			l.run.fail(b.head.tick, meter.Name, fmt.Errorf("it did not measure every frame in round %d, as a meter must where frames leave early", b.next+1))
			return false
		}
		rounds := b.tallies[slices.Index(l.series, meter.series):][b.next:l.Iterations]
		addLanes(&rounds[0], &(*readings)[0], inPlace(b.pending))
		for i := 1; i < len(rounds); i++ { // a frame that leaves keeps its last reading
			addLanes(&rounds[i], &(*readings)[0], inPlace(done))
		}
		*readings = (*readings)[:0]
	}
	return true
}

// finish lets a batch leave. An outer loop takes its tallies from where they are.
func (l *looper) finish(b *loopBatch) {
	if l.Outer == nil && b.head.frames > 0 {
		for i, series := range l.series {
			b.tallies[i].Frames = b.head.frames
			b.head.readings[series] = append(b.head.readings[series], b.tallies[i])
		}
	}
	l.out.send(b.head, b.results)
	releaseAll(b.results)
}
