package transport

import (
	"bytes"
	"context"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/softflow-fec/softflow/graph"
)

// queueSize is the bytes that wait for a slow flow before datagrams are dropped.
const queueSize = 1 << 24

// receiver empties a socket as fast as it can into a queue, because UDP cannot
// hold its sender back.
type receiver struct {
	env  *graph.Env
	conn *net.UDPConn
	done chan struct{}
	// lost are datagrams, whether the queue or the system dropped them.
	lost     *graph.Gauge
	reported time.Time

	// What is dropped is made up to whole units, so that frames stay aligned.
	unit *atomic.Int64
	skip int

	mu      sync.Mutex
	changed sync.Cond
	queue   bytes.Buffer
	err     error
}

func (in *Input) openUDP(env *graph.Env, p Place) error {
	address, err := net.ResolveUDPAddr("udp", p.Name)
	if err != nil {
		return err
	}
	conn, err := net.ListenUDP("udp", address)
	if err != nil {
		return err
	}
	_ = conn.SetReadBuffer(queueSize) // the system grants what it allows
	countOverflows(conn)
	env.Log.Info().Msgf("listening on udp://%v", conn.LocalAddr())
	r := &receiver{
		env: env, conn: conn, unit: &in.unit, done: make(chan struct{}),
		lost: env.Gauge("dropped_datagrams_total", "UDP datagrams that came faster than the flow took them."),
	}
	r.changed.L = &r.mu
	go r.receive(in.ctx)
	in.lasting, in.next = r, func() (io.Reader, error) { return r, nil }
	return nil
}

func (r *receiver) receive(ctx context.Context) {
	defer close(r.done)
	defer context.AfterFunc(ctx, func() { _ = r.conn.SetReadDeadline(time.Now()) })()
	datagram, control, overflows := make([]byte, 1<<16), make([]byte, controlSize), uint32(0)
	for {
		n, controls, _, _, err := r.conn.ReadMsgUDPAddrPort(datagram, control)
		if ctx.Err() != nil {
			n, err = 0, context.Canceled
		} else if total := overflowCount(control[:max(controls, 0)]); total != 0 && total != overflows {
			// Their sizes are unknown, but senders keep to one.
			r.drop(int(total-overflows), n)
			overflows = total
		}
		if n == 0 && err == nil {
			err = io.EOF // an empty datagram ends the data, as in GNU Radio
		}
		if r.put(datagram[:max(n, 0)], err); err != nil {
			return
		}
	}
}

func (r *receiver) put(datagram []byte, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.queue.Len()+len(datagram) > queueSize {
		r.drop(1, len(datagram))
		return
	}
	skipped := min(r.skip, len(datagram))
	r.queue.Write(datagram[skipped:])
	r.skip, r.err = r.skip-skipped, err
	r.changed.Signal()
}

func (r *receiver) drop(datagrams, size int) {
	unit := max(int(r.unit.Load()), 1)
	r.skip = (r.skip + unit - datagrams*size%unit) % unit
	if r.lost.Add(float64(datagrams)); time.Since(r.reported) > 10*time.Second {
		r.reported = time.Now()
		r.env.Log.Warn().Msg("datagrams come faster than the flow takes them, and are being dropped")
	}
}

func (r *receiver) Read(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for r.queue.Len() == 0 {
		if r.err != nil {
			return 0, r.err
		}
		r.changed.Wait()
	}
	return r.queue.Read(p)
}

func (r *receiver) Close() error {
	err := r.conn.Close()
	if <-r.done; r.lost.Value() > 0 {
		r.env.Log.Warn().Msgf("%.0f datagrams were dropped in all", r.lost.Value())
	}
	return err
}
