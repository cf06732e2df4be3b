package fit

import (
	"context"
	"fmt"
	"sync"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/blocks/internal/shared"
	"github.com/softflow-fec/softflow/graph"
)

// Watch makes a block warn if its input comes from outside the program and does
// not fit its code. There is one constituent, or the two of a turbo code, and
// codewords returns the batches that hold their code bits after a call.
func Watch(maker graph.Maker, in graph.Signal, codewords func(*graph.Call) []*graph.Batch, constituents ...Constituent) graph.Maker {
	if maker == nil || in.Tag(shared.ReceivedTag.Name) == "" || in.Streams > 1 {
		return maker
	}
	// The workers of a run share a monitor, so that the work and the warning are not repeated.
	// A plan may be run many times, and the context tells the runs apart.
	var (
		making sync.Mutex
		run    context.Context
		latest *monitor
	)
	return shared.Wrap(maker, func(env *graph.Env, block graph.Block) graph.Func {
		making.Lock()
		defer making.Unlock()
		if latest == nil || run != env.Context {
			run, latest = env.Context, newMonitor(env.Log, constituents)
		}
		m := latest
		return func(c *graph.Call) error {
			err := block.Work(c)
			if err == nil && c.Iteration == 0 {
				m.take(c, codewords(c))
			}
			return err
		}
	})
}

// A monitor logs the changes in the verdicts on a block's input.
type monitor struct {
	mutex    sync.Mutex
	log      zerolog.Logger
	samplers []*sampler
	verdicts []Verdict // the latest on each constituent
	failing  bool
	failures int // times that the input has ceased to fit
}

func newMonitor(log zerolog.Logger, constituents []Constituent) *monitor {
	m := &monitor{log: log, verdicts: make([]Verdict, len(constituents))}
	for i, c := range constituents {
		m.samplers = append(m.samplers, &sampler{test: newSequentialTest(c), report: func(v Verdict, at int64) { m.record(i, v, at) }})
	}
	return m
}

func (m *monitor) take(c *graph.Call, codewords []*graph.Batch) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	for i, s := range m.samplers {
		if codewords[i] != nil {
			s.take(c, codewords[i])
		}
	}
}

func (m *monitor) record(constituent int, v Verdict, at int64) {
	m.verdicts[constituent] = v
	failing := false
	for _, v := range m.verdicts {
		failing = failing || v == Noise || v == Inverted
	}
	if failing == m.failing {
		return
	}
	if m.failing = failing; failing {
		m.failures++
	}
	if m.failures&(m.failures-1) != 0 { // a signal that comes and goes is reported the 1st, 2nd, 4th... time
		return
	}
	unit := "frame"
	if m.samplers[constituent].test.Frame == nil {
		unit = "step"
	}
	if failing {
		m.log.Warn().Int64(unit, at).Int("times", m.failures).Msg(m.warning(constituent, v))
	} else {
		m.log.Info().Int64(unit, at).Msg("the input fits the code again")
	}
}

func (m *monitor) warning(constituent int, v Verdict) string {
	t := m.samplers[constituent].test
	code, start := fmt.Sprintf("the code %v", t.Code), "the frame length and the termination"
	if len(m.samplers) > 1 {
		code = fmt.Sprintf("the turbo code's %s constituent, %v,", [...]string{"first", "second"}[constituent], t.Code)
	}
	if t.Frame == nil {
		start = "where the stream starts"
	}
	switch {
	case v == Inverted:
		return fmt.Sprintf("the input fits %s better with its signs inverted; check the polarity, which the reader's positive sets, and then %s", code, start)
	case constituent > 0:
		start = "the interleaver, " + start
	}
	return fmt.Sprintf("the input fits %s no better than noise would; check the format, the code, the puncturing, %s, and whether a randomiser follows the encoder; "+
		"or else the signal is too weak to decode", code, start)
}
