package transport

import (
	"errors"
	"net"
	"net/netip"
	"slices"
	"time"
)

// sender is not connected, so it does not mind if nothing listens yet.
type sender struct {
	conn *net.UDPConn
	to   netip.AddrPort
	size int
}

func openUDPOutput(p Place) (Output, error) {
	to, err := net.ResolveUDPAddr("udp", p.Name)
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
	return sender{conn, to.AddrPort(), p.Datagram}, err
}

func (s sender) Write(p []byte) (int, error) {
	for datagram := range slices.Chunk(p, s.size) {
		if _, err := s.conn.WriteToUDPAddrPort(datagram, s.to); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (s sender) Finish(good bool) (err error) {
	if good {
		time.Sleep(tick) // lets a receiver whose buffer is full make room for the end
		_, err = s.conn.WriteToUDPAddrPort(nil, s.to)
	}
	return errors.Join(err, s.conn.Close())
}
