package cluster

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/runtime"
)

// A ledger cuts one point into spans of frames, and adds up their answers in order.
type ledger struct {
	stop    graph.Stop
	granule int64 // spans end at multiples of it; see runtime.FramesPerJob
	// jobTime is how long a job should take: short enough that a killed worker loses
	// little, and long compared with the cost of the job's two messages.
	jobTime time.Duration
	result  runtime.Result

	spans      []*span // not yet in the result, in order
	unanswered map[int64]*span
	lastID     int64
	next       int64 // the first frame that no span covers yet
	size       int64 // the frames that should take jobTime
	// seen sums all the answers, whatever their order.
	seen runtime.Result
	// closing says that the span which reaches the error limit has been issued again, as
	// the point's last; see addAnswered.
	closing bool
	// dropped are the spans that were still unanswered then, and are not needed.
	dropped []*span
}

// A span is the frames of one job.
type span struct {
	id     int64
	from   runtime.Result
	end    int64
	errors int64
	// sequence is the job's number in the server's stream, or 0 before it is there.
	sequence uint64

	answered bool
	result   runtime.Result
	err      error
}

func newLedger(plan *graph.Plan, options runtime.Options) *ledger {
	l := &ledger{stop: options.Stop, granule: runtime.FramesPerJob(plan), jobTime: time.Second, result: options.From, unanswered: map[int64]*span{}}
	l.result.Vars, l.result.Channel, l.result.StoppedBy = plan.Vars, plan.Channel, l.result.Reached(l.stop)
	l.next, l.size, l.seen = l.result.Next, l.granule, l.result
	return l
}

func (l *ledger) issue(s *span) *span {
	l.lastID++
	s.id = l.lastID
	l.spans, l.unanswered[s.id] = append(l.spans, s), s
	return s
}

// waiting returns the unanswered spans, in order.
func (l *ledger) waiting() []*span {
	return slices.DeleteFunc(slices.Clone(l.spans), func(s *span) bool { return s.answered })
}

// issueMore returns the new spans that keep this many workers busy, with one more
// queued for each. Towards the end of a point they shrink, so that all finish
// together.
func (l *ledger) issueMore(workers int) (spans []*span) {
	window := 2*workers + 2
	for len(l.unanswered) < window && !l.closing && l.seen.Reached(graph.Stop{Errors: l.stop.Errors}) == "" {
		size := max(int64(min(float64(l.size)*l.timeShare(), l.framesLeft()/float64(window))), l.granule)
		end := (l.next + size) / l.granule * l.granule
		if l.stop.Frames > 0 {
			end = min(end, l.stop.Frames)
		}
		if end <= l.next {
			break
		}
		spans = append(spans, l.issue(&span{from: runtime.Result{Next: l.next}, end: end}))
		l.next = end
	}
	return spans
}

// framesLeft estimates how many frames the point still needs.
func (l *ledger) framesLeft() float64 {
	left := math.Inf(1)
	if fewest := l.seen.FewestErrors(); l.stop.Errors > 0 && fewest.Counter != "" {
		left = float64(l.stop.Errors-fewest.FrameErrors) * float64(fewest.Frames) / float64(fewest.FrameErrors+1)
	}
	if l.stop.Frames > 0 {
		left = min(left, float64(l.stop.Frames-l.next))
	}
	return left
}

// timeShare is the fraction of jobTime that a new job should take. It shrinks as the
// time limit nears, since the jobs under way are then lost, and a new job waits behind
// two others.
func (l *ledger) timeShare() float64 {
	if l.stop.Time == 0 {
		return 1
	}
	return min(max(float64(l.stop.Time-l.result.Elapsed)/float64(4*l.jobTime), 0.1), 1)
}

// record stores an answer. A repeated answer, or one for a span that was dropped,
// changes nothing.
func (l *ledger) record(a *answer) {
	s := l.unanswered[a.ID]
	if s == nil {
		return
	}
	delete(l.unanswered, s.id)
	s.answered = true
	if s.result, s.err = a.Tally.Result(); s.err == nil {
		l.seen, s.err = l.seen.Add(s.result)
	}
	switch {
	case s.err != nil:
		s.result = runtime.Result{}
	case a.Error != "":
		s.err = errors.New(a.Error)
	case a.Seconds > 0:
		frames := float64(s.end - s.from.Next)
		l.size = max(int64(frames*min(l.jobTime.Seconds()/a.Seconds, 4)), l.granule)
	}
	if s.err != nil {
		s.err = fmt.Errorf("worker %s: %w", a.Worker, s.err)
	}
	l.addTimes(a.Blocks)
}

func (l *ledger) addTimes(blocks []blockTime) {
	for i, block := range blocks {
		if i == len(l.result.Blocks) {
			l.result.Blocks = append(l.result.Blocks, runtime.BlockTime{Block: block.Block, Type: block.Type})
		}
		l.result.Blocks[i].Calls += block.Calls
		l.result.Blocks[i].Time += block.Time
	}
}

// addAnswered adds to the result the answers that are next in order. A span's totals
// do not show at which frame the error limit was reached. So the span that reaches it
// is returned to be run again, with the limit and the counts before it.
func (l *ledger) addAnswered() (again *span, err error) {
	for len(l.spans) > 0 && l.spans[0].answered && l.result.StoppedBy == "" {
		s, sum := l.spans[0], l.spans[0].result
		if !l.closing {
			if sum, err = l.result.Add(s.result); err != nil {
				return nil, err
			}
			if sum.Reached(graph.Stop{Errors: l.stop.Errors}) != "" {
				l.dropped = l.waiting()
				l.closing, l.spans = true, nil
				clear(l.unanswered)
				return l.issue(&span{from: l.result, end: s.end, errors: l.stop.Errors}), nil
			}
		}
		if sum.Next > l.result.Next {
			l.result.Counts, l.result.Means, l.result.Next = sum.Counts, sum.Means, sum.Next
		}
		if s.err != nil {
			return nil, s.err
		}
		l.spans, l.result.StoppedBy = l.spans[1:], l.result.Reached(l.stop)
		if l.result.StoppedBy == "" && (sum.Next < s.end || l.closing) {
			l.result.StoppedBy = runtime.ByEnd
		}
	}
	return nil, nil
}
