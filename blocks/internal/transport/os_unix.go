//go:build unix

package transport

import (
	"context"
	"errors"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// polledFile makes only calls that will not block. A deadline would need the file
// made non-blocking, which a shell that shares it would inherit.
type polledFile struct {
	file *os.File
	fd   int32
}

// poll returns nil for a stream that is no file, and for the devices of macOS,
// whose poll does not know them.
func poll(stream any) polled {
	f, ok := stream.(*os.File)
	if !ok {
		return nil
	}
	if info, err := f.Stat(); err != nil || runtime.GOOS == "darwin" && info.Mode()&os.ModeDevice != 0 {
		return nil
	}
	p := polledFile{file: f}
	if conn, err := f.SyscallConn(); err != nil || conn.Control(func(fd uintptr) { p.fd = int32(fd) }) != nil {
		return nil
	}
	return p
}

func (p polledFile) ready(event int16) (bool, error) {
	for {
		n, err := unix.Poll([]unix.PollFd{{Fd: p.fd, Events: event}}, int(pollPeriod.Milliseconds()))
		if !errors.Is(err, unix.EINTR) {
			return n > 0, err
		}
	}
}

func (p polledFile) readSome(data []byte) (int, error) {
	if ready, err := p.ready(unix.POLLIN); !ready {
		return 0, err
	}
	return p.file.Read(data)
}

func (p polledFile) writeSome(data []byte) (int, error) {
	// A pipe that polls as writable has room for PIPE_BUF bytes.
	room := 512
	if runtime.GOOS == "linux" {
		room = 4096
	}
	if ready, err := p.ready(unix.POLLOUT); !ready {
		return 0, err
	}
	return p.file.Write(data[:min(room, len(data))])
}

// openFIFO waits for the other end. To stop waiting, it becomes that end itself.
func openFIFO(ctx context.Context, path string, flag int) (*os.File, error) {
	type result struct {
		file *os.File
		err  error
	}
	opened := make(chan result, 1)
	go func() {
		f, err := os.OpenFile(path, flag, 0)
		opened <- result{f, err}
	}()
	select {
	case r := <-opened:
		return r.file, r.err
	case <-ctx.Done():
	}
	if both, err := os.OpenFile(path, os.O_RDWR|unix.O_NONBLOCK, 0); err == nil {
		_ = (<-opened).file.Close() // neither has carried any data
		_ = both.Close()
	}
	return nil, context.Canceled
}
