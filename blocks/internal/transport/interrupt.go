package transport

import (
	"bytes"
	"context"
	"io"
	"os"
	"time"
)

// interruptibleReader returns a reader whose calls return once ctx is done.
func interruptibleReader(ctx context.Context, r io.Reader) io.Reader {
	if f := poll(r); f != nil {
		return polledReader{ctx, f}
	}
	return &detachedReader{ctx: ctx, reader: r}
}

// interruptibleWriter returns a writer whose calls return once its patience ends.
func interruptibleWriter(p *patience, w io.Writer) io.Writer {
	if regular(w) != nil {
		return w
	}
	if f := poll(w); f != nil {
		return polledWriter{p, f}
	}
	return &detachedWriter{patience: p, writer: w}
}

// A polled stream's calls return within a poll period, if need be having moved nothing.
type polled interface {
	readSome([]byte) (int, error)
	writeSome([]byte) (int, error)
}

type polledReader struct {
	ctx context.Context
	polled
}

func (r polledReader) Read(p []byte) (int, error) {
	for r.ctx.Err() == nil {
		if n, err := r.readSome(p); n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
	return 0, context.Canceled
}

type polledWriter struct {
	*patience
	polled
}

func (w polledWriter) Write(p []byte) (int, error) { return w.write(p, w.writeSome) }

type outcome struct {
	n   int
	err error
}

// detach makes a call that nothing can interrupt on a goroutine of its own. If it
// is abandoned it lasts until the stream lets it return, so p must be its own too.
func detach(call func([]byte) (int, error), p []byte) <-chan outcome {
	done := make(chan outcome, 1)
	go func() {
		n, err := call(p)
		done <- outcome{n, err}
	}()
	return done
}

type detachedReader struct {
	ctx    context.Context
	reader io.Reader
	buf    bytes.Buffer
}

func (d *detachedReader) Read(p []byte) (int, error) {
	if d.ctx.Err() != nil {
		return 0, context.Canceled
	}
	d.buf.Grow(len(p))
	own := d.buf.AvailableBuffer()[:len(p)]
	done := detach(d.reader.Read, own)
	var o outcome
	select {
	case o = <-done:
	case <-d.ctx.Done():
		select {
		case o = <-done:
		case <-time.After(cancelGrace):
			o.err = context.Canceled
		}
	}
	return copy(p, own[:o.n]), o.err
}

type detachedWriter struct {
	*patience
	writer  io.Writer
	buf     []byte
	pending <-chan outcome
	err     error // after which buf may belong to an abandoned call
}

// filePiece is the most that is written to a pipe at once, so that a slow
// reader's progress shows.
const filePiece = 1 << 16

func (d *detachedWriter) Write(p []byte) (n int, err error) {
	if d.err == nil {
		n, d.err = d.write(p, d.writeSome)
	}
	return n, d.err
}

func (d *detachedWriter) writeSome(p []byte) (int, error) {
	if d.pending == nil {
		if _, isFile := d.writer.(*os.File); isFile {
			p = p[:min(len(p), filePiece)]
		}
		d.buf = append(d.buf[:0], p...)
		d.pending = detach(d.writer.Write, d.buf)
	}
	// Only a run that is ending needs to wake between writes.
	ending, wake := d.env.Drain.Done(), (<-chan time.Time)(nil)
	if d.env.Drain.Err() != nil {
		ending, wake = nil, time.After(pollPeriod)
	}
	select {
	case o := <-d.pending:
		d.pending = nil
		return o.n, o.err
	case <-ending:
	case <-wake:
	}
	return 0, nil
}
