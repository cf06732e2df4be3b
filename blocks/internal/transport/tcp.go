package transport

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/softflow-fec/softflow/graph"
)

// The pause between attempts to dial doubles from the first to the second.
const minPause, maxPause = 50 * time.Millisecond, 5 * time.Second

// link makes TCP connections, one at a time, by listening or by dialling.
type link struct {
	env         *graph.Env
	place       Place
	listener    *net.TCPListener
	connections *graph.Gauge

	pause     time.Duration
	connected time.Time
}

func newLink(env *graph.Env, p Place) (*link, error) {
	l := &link{env: env, place: p, connections: env.Gauge("connections_total", "TCP connections made.")}
	if p.listen {
		listener, err := net.Listen("tcp", p.Name)
		if err != nil {
			return nil, err
		}
		l.listener = listener.(*net.TCPListener)
		env.Log.Info().Msgf("listening on tcp://%v", listener.Addr())
	}
	return l, nil
}

func (l *link) Close() error {
	if l.listener == nil {
		return nil
	}
	return l.listener.Close()
}

func (l *link) connect(ctx context.Context) (conn net.Conn, err error) {
	if l.listener != nil {
		conn, err = l.accept(ctx)
	} else {
		conn, err = l.dial(ctx)
	}
	if err == nil {
		l.connected = time.Now()
		l.connections.Add(1)
		l.env.Log.Info().Msgf("connected with %v", conn.RemoteAddr())
	}
	return conn, err
}

func (l *link) accept(ctx context.Context) (net.Conn, error) {
	for ctx.Err() == nil {
		_ = l.listener.SetDeadline(time.Now().Add(tick)) // it fails only if Accept will
		if conn, err := l.listener.Accept(); !errors.Is(err, os.ErrDeadlineExceeded) {
			return conn, err
		}
	}
	return nil, context.Canceled
}

func (l *link) dial(ctx context.Context) (net.Conn, error) {
	// A peer that accepts and hangs up at once is not called ever faster.
	if time.Since(l.connected) > maxPause {
		l.pause = 0
	}
	for attempt := 0; ; attempt++ {
		select {
		case <-time.After(l.pause):
		case <-ctx.Done():
			return nil, context.Canceled
		}
		l.pause = min(max(2*l.pause, minPause), maxPause)
		conn, err := (&net.Dialer{Timeout: 2 * maxPause}).DialContext(ctx, "tcp", l.place.Name)
		var lookup *net.DNSError
		switch {
		case err == nil:
			return conn, nil
		case errors.As(err, &lookup) && lookup.IsNotFound && l.connected.IsZero():
			return nil, err // a slip of the keyboard, which waiting will not mend
		case attempt == 0 && ctx.Err() == nil:
			l.env.Log.Warn().Err(err).Msgf("cannot reach %v; trying until it answers", l.place)
		}
	}
}
