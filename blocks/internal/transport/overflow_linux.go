package transport

import (
	"encoding/binary"
	"net"

	"golang.org/x/sys/unix"
)

var controlSize = unix.CmsgSpace(4)

// countOverflows asks that each datagram come with the number that the system
// has dropped so far. A system that refuses leaves those uncounted.
func countOverflows(conn *net.UDPConn) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RXQ_OVFL, 1) })
	}
}

// overflowCount reads the only control message that was asked for, if it came.
func overflowCount(control []byte) uint32 {
	if len(control) < unix.CmsgLen(4) {
		return 0
	}
	return binary.NativeEndian.Uint32(control[unix.CmsgLen(0):])
}
