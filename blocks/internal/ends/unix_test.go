//go:build unix

package ends_test

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/softflow-fec/softflow/internal/testkit"
)

func fifo(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "fifo")
	check(unix.Mkfifo(path, 0o600))
	return path
}

func TestFIFO(t *testing.T) {
	data, path := ramp(300_000), fifo(t)
	second := start(t, relay, nil, nil, "in="+path)
	start(t, relay, strings.NewReader(data), nil, "out="+path).expect("")
	second.expect("").gave(data)
}

// blockingPipe is as a shell makes it: Go's own poller cannot wake its calls.
func blockingPipe(t *testing.T) (r, w *os.File) {
	var fds [2]int
	check(unix.Pipe(fds[:]))
	return closed(t, os.NewFile(uintptr(fds[0]), "r")), closed(t, os.NewFile(uintptr(fds[1]), "w"))
}

// deafPort is bound, so that it is the test's own, but does not listen yet.
func deafPort(t *testing.T) (socket *os.File, address string) {
	fd := testkit.Must(unix.Socket(unix.AF_INET, unix.SOCK_STREAM, 0))
	check(unix.Bind(fd, &unix.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}))
	return closed(t, os.NewFile(uintptr(fd), "socket")), fmt.Sprint("tcp://127.0.0.1:", testkit.Must(unix.Getsockname(fd)).(*unix.SockaddrInet4).Port)
}

func TestAWaitOnUnixCanBeInterrupted(t *testing.T) {
	stops(t, "a FIFO", func(t *testing.T) *running { return start(t, relay, nil, nil, "in="+fifo(t)) })
	stops(t, "a refusal", func(t *testing.T) *running {
		_, address := deafPort(t)
		return start(t, relay, nil, nil, "in="+address)
	})
	t.Run("no reader of a FIFO", func(t *testing.T) { losesOutput(t, fifo(t)) })
	t.Run("no reader to dial", func(t *testing.T) {
		_, address := deafPort(t)
		losesOutput(t, address)
	})
	stops(t, "a silent pipe", func(t *testing.T) *running {
		stdin, _ := blockingPipe(t)
		return start(t, relay, stdin, nil)
	})
}

func TestAStuckWriteCanBeCancelled(t *testing.T) {
	_, stdout := blockingPipe(t)
	_, address := listener(t)
	for _, out := range []string{"-", address} {
		r := start(t, relay, endless{}, stdout, "out="+out, "out_format=f32")
		time.Sleep(100 * time.Millisecond) // lets it block, though it must stop either way
		r.cancel()
		r.expect("context canceled")
	}
}

func TestDiallingGoesOnUntilThePeerListens(t *testing.T) {
	socket, address := deafPort(t)
	r := start(t, relay, nil, nil, "in="+address)
	r.log.await(t, "cannot reach")
	check(unix.Listen(int(socket.Fd()), 1))
	conn := testkit.Must(closed(t, testkit.Must(net.FileListener(socket))).Accept())
	testkit.Must(io.WriteString(conn, "late"))
	check(conn.Close())
	r.expect("").gave("late")
}
