package transport

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
)

// sender is not connected, so it does not mind if nothing listens yet.
type sender struct {
	env     *graph.Env
	address udpAddress
	conn    *net.UDPConn
	to      netip.AddrPort
	held    []byte // less than a datagram, if all must be whole
}

// sendBuffer holds the largest datagram. macOS refuses one that is larger than
// the socket's buffer, which by default has 9,216 bytes.
const sendBuffer = 1 << 18

func openUDPOutput(env *graph.Env, a udpAddress) (ends.Sink, error) {
	to, err := net.ResolveUDPAddr("udp", a.hostPort)
	if err != nil {
		return nil, err
	}
	network, from := "udp6", &net.UDPAddr{}
	if to.IP.To4() != nil {
		network, to.IP = "udp4", to.IP.To4()
	}
	if to.IP.IsLoopback() {
		from.IP = net.IPv6loopback
		if network == "udp4" {
			from.IP = net.IPv4(127, 0, 0, 1)
		}
	}
	conn, err := net.ListenUDP(network, from)
	if err != nil {
		return nil, err
	}
	_ = conn.SetWriteBuffer(sendBuffer) // the system grants what it allows
	return &sender{env: env, address: a, conn: conn, to: to.AddrPort()}, nil
}

func (s *sender) Write(p []byte) (int, error) {
	if !s.address.whole {
		return len(p), s.send(p)
	}
	s.held = append(s.held, p...)
	whole := len(s.held) - len(s.held)%s.address.size
	err := s.send(s.held[:whole])
	s.held = slices.Delete(s.held, 0, whole)
	return len(p), err
}

func (s *sender) send(data []byte) error {
	for datagram := range slices.Chunk(data, s.address.size) {
		if _, err := s.conn.WriteToUDPAddrPort(datagram, s.to); err != nil {
			return err
		}
	}
	return nil
}

func (s *sender) Finish(good bool) (err error) {
	if len(s.held) > 0 {
		fill := make([]byte, s.address.size-len(s.held))
		s.env.Log.Warn().Msgf("the last datagram to %v is filled with %d zero bytes, which a reader cannot tell from data", s.address, len(fill))
		_, err = s.Write(fill)
	}
	if good && err == nil && s.address.end {
		time.Sleep(pollPeriod) // lets a receiver whose buffer is full make room for the end
		_, err = s.conn.WriteToUDPAddrPort(nil, s.to)
	}
	return errors.Join(err, s.conn.Close())
}
