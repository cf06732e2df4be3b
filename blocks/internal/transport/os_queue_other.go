//go:build !linux && !darwin

package transport

import "net"

// Here the reader's close is the only sign that the data has arrived.
const seesAcknowledgements = false

func unacknowledged(*net.TCPConn) (int, error) { return 0, nil }
