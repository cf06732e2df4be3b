//go:build !linux

package transport

import "net"

// Only Linux tells a socket how many datagrams it has lost.

const controlSize = 0

func countOverflows(*net.UDPConn) {}

func overflowCount([]byte) uint32 { return 0 }
