package ends

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"

	"github.com/reugn/go-streams"
	"github.com/reugn/go-streams/flow"

	"github.com/softflow-fec/softflow/blocks/internal/format"
	"github.com/softflow-fec/softflow/blocks/internal/transport"
	"github.com/softflow-fec/softflow/graph"
)

const (
	pieceValues = 1 << 15
	queued      = 2 // pieces read ahead
)

// source reads a place. It stands in for the ReaderSource of go-streams, which
// takes a read error for a clean end and cannot be interrupted.
type source struct {
	end
	env       *graph.Env
	input     *transport.Input
	connected bool // the last attempt to meet a peer succeeded

	count *graph.Gauge
	out   chan any
	err   error // why out was closed
	// Besides those queued, one piece is being filled and one emptied.
	pieces [queued + 2]piece
	sent   int
}

var _ streams.Source = (*source)(nil)

func openSource(env *graph.Env, e end) (s *source, err error) {
	e.Signal = env.Out[0] // now with its period
	s = &source{end: e, env: env, out: make(chan any, queued)}
	s.count = env.Gauge("values_total", valuesHelp)
	s.Warn = func(message string) { env.Log.Warn().Msg(message) }
	s.Lost = func(count int64) {
		env.Gauge("missing_total", "Frames, or positions of a stream, in the gaps between records or captures.").Add(float64(count))
	}
	if s.Format == format.SigMF {
		if err := s.describe(); err != nil {
			return nil, err
		}
	}
	if s.input, err = transport.OpenInput(env, s.place); err != nil {
		return nil, err
	}
	for i := range s.pieces {
		s.pieces[i].values = make([]float32, pieceValues)
	}
	go s.run()
	return s, nil
}

func (s *source) Out() <-chan any { return s.out }

func (s *source) Via(next streams.Flow) streams.Flow {
	flow.DoStream(s, next)
	return next
}

func (s *source) Close() error {
	s.input.Stop()
	for range s.out { //nolint:revive // emptying it lets run return
	}
	return s.input.Close()
}

func (s *source) run() {
	defer close(s.out)
	for {
		err := s.readPeer()
		var broken net.Error
		switch {
		case errors.Is(err, context.Canceled):
			return
		case s.place.Reconnect && (err == nil || errors.Is(err, io.ErrUnexpectedEOF) || errors.As(err, &broken) && s.connected):
			s.env.Log.Warn().Err(err).Msgf("the connection of %v ended; waiting for another", s.place)
			s.send(0, 0, true)
			continue
		case err != nil:
			s.err = s.named("standard input", err)
		case s.sent == 0:
			s.env.Log.Warn().Msg("the input is empty")
		}
		return
	}
}

// readPeer reads a file, or one connection, to its end.
func (s *source) readPeer() (err error) {
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("reading panicked: %v", r)
		}
	}()
	data, err := s.input.Next()
	if s.connected = err == nil; err != nil {
		return err
	}
	values := format.NewReader(data, s.Options)
	for {
		n, err := values.Read(s.pieces[s.sent%len(s.pieces)].values[:pieceValues])
		if err != nil && !errors.Is(err, format.ErrBreak) {
			return values.Finish(err)
		}
		s.send(n, values.Position(), err != nil)
	}
}

// send passes on the next piece, with so many values.
func (s *source) send(values int, position int64, broken bool) {
	p := &s.pieces[s.sent%len(s.pieces)]
	s.count.Add(float64(values))
	p.values, p.position, p.broken = p.values[:values], position, broken
	s.out <- p
	s.sent++
}

// describe reads the metadata of a SigMF recording.
func (s *source) describe() error {
	f, err := os.Open(cmp.Or(s.metadata, s.place.Name))
	if err != nil {
		return err
	}
	defer func() { _ = f.Close() }()
	if s.metadata != "" {
		err = s.Describe(s.metadata, f)
	} else {
		err = s.Unarchive(f)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name(), err)
	}
	return nil
}
