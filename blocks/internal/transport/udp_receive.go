package transport

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/softflow-fec/softflow/blocks/ends"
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

	size    int  // of the latest datagram
	uneven  bool // their sizes have differed
	doubted bool // which has been reported
	full    bool // the latest was dropped

	mu      sync.Mutex
	changed sync.Cond
	queue   bytes.Buffer
	err     error
	// queued and taken count bytes. Each gap lies after so many that were queued.
	queued, taken int64
	gaps          []gap
}

type gap struct{ after, bytes int64 }

func (in *input) openUDP(env *graph.Env, a udpAddress) error {
	address, err := net.ResolveUDPAddr("udp", a.hostPort)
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
		env: env, conn: conn, done: make(chan struct{}),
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
		var overflowed int
		if ctx.Err() != nil {
			n, err = 0, context.Canceled
		} else if total := overflowCount(control[:max(controls, 0)]); total != 0 {
			overflowed, overflows = int(total-overflows), total
		}
		if n == 0 && err == nil {
			err = io.EOF // an empty datagram ends the data, as in GNU Radio
		}
		if r.put(datagram[:max(n, 0)], overflowed, err); err != nil {
			return
		}
	}
}

// put takes a datagram, before which the system has dropped so many.
func (r *receiver) put(datagram []byte, overflowed int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if overflowed > 0 {
		r.drop(overflowed, cmp.Or(r.size, len(datagram)))
		if r.uneven && !r.doubted {
			r.doubted = true
			r.env.Log.Warn().Msg("the system has dropped datagrams, and their sizes differ, so raw data may be out of step from here on; send msgpack, or datagrams of one size")
		}
	}
	if len(datagram) > 0 {
		r.uneven, r.size = r.uneven || r.size > 0 && r.size != len(datagram), len(datagram)
	}
	// Each gap costs a fresh start, so once there is one, it lasts until there is room for a while.
	if waiting := r.queue.Len(); len(datagram) > 0 && (waiting+len(datagram) > queueSize || r.full && waiting > queueSize/2) {
		r.full = true
		r.drop(1, len(datagram))
		return
	}
	r.queue.Write(datagram)
	r.queued, r.full, r.err = r.queued+int64(len(datagram)), false, err
	r.changed.Signal()
}

func (r *receiver) drop(datagrams, size int) {
	if n := len(r.gaps); n == 0 || r.gaps[n-1].after != r.queued {
		r.gaps = append(r.gaps, gap{after: r.queued})
	}
	r.gaps[len(r.gaps)-1].bytes += int64(datagrams) * int64(size)
	if r.lost.Add(float64(datagrams)); time.Since(r.reported) > 10*time.Second {
		r.reported = time.Now()
		r.env.Log.Warn().Msg("datagrams come faster than the flow takes them, and are being dropped")
	}
}

func (r *receiver) Read(p []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for {
		switch {
		case len(r.gaps) > 0 && r.gaps[0].after == r.taken:
			dropped := r.gaps[0].bytes
			r.gaps = r.gaps[1:]
			return 0, ends.Loss{Bytes: dropped, Cause: fmt.Sprintf("datagrams with %d bytes were dropped", dropped)}
		case r.queue.Len() > 0:
			if len(r.gaps) > 0 {
				p = p[:min(int64(len(p)), r.gaps[0].after-r.taken)]
			}
			n, err := r.queue.Read(p)
			r.taken += int64(n)
			return n, err
		case r.err != nil:
			return 0, r.err
		}
		r.changed.Wait()
	}
}

func (r *receiver) Close() error {
	err := r.conn.Close()
	if <-r.done; r.lost.Value() > 0 {
		r.env.Log.Warn().Msgf("%.0f datagrams were dropped in all", r.lost.Value())
	}
	return err
}
