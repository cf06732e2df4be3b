//go:build linux || darwin

package transport

import (
	"errors"
	"net"

	"golang.org/x/sys/unix"
)

const seesAcknowledgements = true

// unacknowledged returns the bytes that the peer's system has yet to acknowledge.
// The error is that of a reset, which no read reports once the peer has closed.
func unacknowledged(conn *net.TCPConn) (queued int, err error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return 0, err
	}
	var reset error
	err = raw.Control(func(fd uintptr) {
		queued, _ = sendQueue(int(fd)) // 0 in a sandbox that does not tell
		if code, _ := unix.GetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_ERROR); code != 0 {
			reset = unix.Errno(code)
		}
	})
	return queued, errors.Join(err, reset)
}
