package ends

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync/atomic"
	"time"

	"github.com/reugn/go-streams"

	kit "github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/internal/format"
	"github.com/softflow-fec/softflow/blocks/internal/transport"
	"github.com/softflow-fec/softflow/graph"
)

// sink writes to a place. It stands in for the WriterSink of go-streams, which
// only logs an error and closes even the standard output.
type sink struct {
	end
	env          *graph.Env
	data, beside kit.Sink // beside takes a recording's metadata

	in      chan any
	written chan error // the outcome of each piece
	done    chan struct{}
	err     error // of finishing
	// abandoned, if set before in is closed, leaves the place as it was.
	abandoned atomic.Bool
}

var _ streams.Sink = (*sink)(nil)

func openSink(env *graph.Env, e end) (s *sink, err error) {
	s = &sink{end: e, env: env, in: make(chan any), written: make(chan error, 1), done: make(chan struct{})}
	if s.data, err = e.place.OpenOutput(env); err != nil {
		return nil, err
	}
	if e.metadata != "" {
		if s.beside, err = transport.Local(e.metadata).OpenOutput(env); err != nil {
			return nil, errors.Join(err, s.data.Finish(false))
		}
	}
	go s.run()
	return s, nil
}

func (s *sink) In() chan<- any { return s.in }

func (s *sink) AwaitCompletion() { <-s.done }

// close completes the output. Like abandon, it does nothing to a nil sink.
func (s *sink) close() error {
	if s == nil {
		return nil
	}
	close(s.in)
	s.AwaitCompletion()
	return s.err
}

// abandon releases an output to which nothing has been written.
func (s *sink) abandon() error {
	if s != nil {
		s.abandoned.Store(true)
	}
	return s.close()
}

func (s *sink) run() {
	defer close(s.done)
	s.Warn = func(message string) { s.env.Log.Warn().Msg(message) }
	values, count := format.NewWriter(s.data, s.Options), s.env.Gauge("values_total", valuesHelp)
	var err error
	started := false
	for p := s.next(); p != nil; p = s.next() {
		if started = true; err == nil {
			if err = guarded("writing", func() error { return s.write(values, p) }); err == nil {
				count.Add(float64(len(p.Values)))
			}
		}
		s.written <- s.explain(err)
	}
	good := err == nil && !s.abandoned.Load() && s.env.Context.Err() == nil && (started || !s.keepsOldFile())
	var closing error
	if good || started && err == nil {
		closing = guarded("writing", values.Close)
	}
	good = good && closing == nil
	described := guarded("writing", func() error { return s.writeMetadata(good) })
	for _, err := range []error{closing, described, guarded("closing", func() error { return s.data.Finish(good) })} {
		// The run itself reports that it was cancelled.
		if !errors.Is(err, io.EOF) && !errors.Is(err, context.Canceled) {
			s.err = cmp.Or(s.err, s.explain(err))
		}
	}
}

// next returns nil at the end. A cancelled run's output is completed at once,
// since the process may not wait for a block that is still at work.
func (s *sink) next() *kit.Piece {
	select {
	case element := <-s.in:
		p, _ := element.(*kit.Piece)
		return p
	case <-s.env.Context.Done():
		return nil
	}
}

// write keeps an old recording's metadata for as long as it keeps its data.
func (s *sink) write(values *format.Writer, p *kit.Piece) error {
	if !transport.Replaces(s.data) {
		if err := s.writeMetadata(true); err != nil {
			return err
		}
	}
	err := values.Write(*p)
	if transport.Replaces(s.data) {
		return err
	}
	return cmp.Or(err, s.writeMetadata(true))
}

// signalLag is how much later than the end of a pipe the Ctrl-C may be seen that
// also ended the pipe's writer.
const signalLag = 100 * time.Millisecond

// keepsOldFile reports whether a run without data was stopped. It has then not
// found its input to be empty, and has no reason to empty an existing file.
func (s *sink) keepsOldFile() bool {
	if !transport.Replaces(s.data) && !transport.Replaces(s.beside) {
		return false
	}
	select {
	case <-s.env.Drain.Done():
		s.env.Log.Warn().Msgf("the run stopped before it had any data, so %s is left as it was", s.place.Name)
		return true
	case <-time.After(signalLag):
		return false
	}
}

// writeMetadata completes a recording's second file, or leaves it as it was.
func (s *sink) writeMetadata(wanted bool) (err error) {
	if s.beside == nil {
		return nil
	}
	if wanted {
		_, err = s.beside.Write(s.Spec().Recording.Metadata(s.Signal))
	}
	err, s.beside = errors.Join(err, s.beside.Finish(wanted)), nil
	return err
}

func (s *sink) explain(err error) error {
	if err == nil || errors.Is(err, io.EOF) {
		return err
	}
	return s.named("standard output", err)
}
