package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/files"
)

// peerGrace is how long a run that drains still waits for its first reader.
const peerGrace = time.Second

// openLocalOutput does what need not wait, so that a folder that is missing fails at
// once. It changes no existing file.
func openLocalOutput(env *graph.Env, path string) (ends.Sink, error) {
	if path == Standard {
		if env.Stdout == nil {
			return nil, errors.New("this run has no standard output")
		}
		return pipe{Writer: interruptibleWriter(newPatience(env, "the standard output"), env.Stdout)}, nil
	}
	info, err := os.Stat(path)
	if err == nil && info.Mode()&fs.ModeNamedPipe != 0 {
		return &awaited{env: env, name: path, connect: func(ctx context.Context) (ends.Sink, error) {
			f, err := openFIFO(ctx, path, os.O_WRONLY)
			return pipe{interruptibleWriter(newPatience(env, path), f), f}, err
		}}, nil
	}
	_, err = os.Lstat(path)
	created := errors.Is(err, fs.ErrNotExist)
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	switch {
	case err != nil:
		return nil, files.Explain("write", path, err)
	case sameFile(env.Stdin, f):
		return nil, errors.Join(errors.New(path+" is also the standard input, and writing would destroy it; choose another output"), f.Close())
	case regular(f) == nil:
		return pipe{interruptibleWriter(newPatience(env, path), f), f}, nil
	}
	return &file{File: f, created: created}, nil
}

// Replaces reports whether an output is a file that was there before the run,
// and still holds what it did.
func Replaces(o ends.Sink) bool {
	f, ok := o.(*file)
	return ok && !f.created && !f.replaced
}

// file keeps what it held until there is something to put in its place, and
// room for that.
type file struct {
	*os.File
	created, replaced bool
}

func (f *file) Write(p []byte) (int, error) {
	if f.replaced {
		return f.File.Write(p)
	}
	n, err := files.Overwrite(f.File, p)
	f.replaced = n > 0 || err == nil
	return n, err
}

func (f *file) Finish(good bool) error {
	switch {
	case f.replaced:
	case good:
		return errors.Join(f.Truncate(0), f.Close())
	case f.created:
		return errors.Join(f.Close(), os.Remove(f.Name()))
	}
	return f.Close()
}

type pipe struct {
	io.Writer
	owned io.Closer
}

func (p pipe) Write(data []byte) (int, error) {
	n, err := p.Writer.Write(data)
	if files.BrokenPipe(err) || errors.Is(err, io.ErrClosedPipe) {
		err = io.EOF
	}
	return n, err
}

func (p pipe) Finish(bool) error {
	if p.owned == nil {
		return nil
	}
	return p.owned.Close()
}

// awaited is an output that needs a peer, for which its first write waits.
type awaited struct {
	env       *graph.Env
	name      string
	reconnect bool
	connect   func(context.Context) (ends.Sink, error)
	lasting   io.Closer

	peer        ends.Sink
	met, gaveUp bool
	lost        error // for Finish to report, so that it hides no failure that stopped the run
}

// await returns [io.EOF] if the run stops before a peer has come.
func (a *awaited) await() error {
	if a.peer != nil {
		return nil
	}
	ctx, cancel := after(a.env.Context, a.env.Drain, peerGrace)
	defer cancel()
	peer, err := a.connect(ctx)
	if a.gaveUp = err != nil; err == nil {
		a.peer, a.met = peer, true
	} else if ctx.Err() != nil && a.env.Context.Err() == nil {
		return io.EOF
	}
	return err
}

// Write starts again with all of p on a new connection, whose reader so begins
// with a whole frame or record.
func (a *awaited) Write(p []byte) (int, error) {
	for !a.gaveUp {
		if err := a.await(); err != nil {
			if errors.Is(err, io.EOF) {
				a.lost = fmt.Errorf("%w, because nothing was reading when the run stopped", ends.ErrUndelivered)
			}
			return 0, err
		}
		n, err := a.peer.Write(p)
		if !errors.Is(err, errBroke) || !a.reconnect || a.env.Context.Err() != nil {
			return n, err
		}
		a.env.Log.Warn().Err(errors.Join(err, a.peer.Finish(false))).Msgf("lost the reader of %v, and whatever was on its way; waiting for another", a.name)
		a.peer = nil
	}
	return 0, io.EOF
}

// Finish meets the peer even with nothing to say, or it would wait for ever.
func (a *awaited) Finish(good bool) error {
	err := a.lost
	if good && !a.gaveUp {
		if err = a.await(); errors.Is(err, io.EOF) {
			err = nil
		}
	}
	if a.peer != nil {
		err = a.peer.Finish(good)
	}
	// To ask for reconnection is to accept the loss that comes with a reader's leaving.
	if a.reconnect && a.met && (a.lost != nil || errors.Is(err, errBroke)) {
		a.env.Log.Warn().Err(err).Msgf("the run ends without a reader of %v", a.name)
		err = nil
	}
	if a.lasting != nil {
		err = errors.Join(err, a.lasting.Close())
	}
	return err
}
