package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/words"
)

const (
	// usualDatagram fills an Ethernet frame, and holds whole samples of any format.
	usualDatagram = 1472
	// maxDatagram is the most that UDP carries.
	maxDatagram = 65507
)

type udpAddress struct {
	hostPort string
	size     int  // the most bytes in a datagram, or 0 if the address does not say
	whole    bool // every datagram is filled, the last with zeros
	end      bool // an empty datagram follows the data
}

func (u udpAddress) String() string { return "udp://" + u.hostPort }

func newUDPAddress(a ends.Address) (u udpAddress, err error) {
	if u.hostPort, err = a.HostPort(); err != nil {
		return u, err
	}
	if text, given := a.Options["size"]; given {
		size, err := words.Int(text)
		if u.size = int(size); err != nil || size < 1 || size > maxDatagram {
			return u, fmt.Errorf("size must be from 1 to %d bytes", maxDatagram)
		}
	}
	if u.whole, err = a.Bool("whole", false); err == nil {
		u.end, err = a.Bool("end", true)
	}
	return u, err
}

func parseUDP(a ends.Address) (e ends.Endpoint, err error) {
	u, err := newUDPAddress(a)
	switch {
	case err != nil:
		return e, err
	case !a.Output && (u.whole || !u.end):
		return e, errors.New("the options whole and end are for an output; an input takes datagrams of any size")
	case u.whole && a.Format.Name != "" && a.Format.Raw == ends.Encoding{}:
		return e, fmt.Errorf("?whole fills the last datagram with zeros, which would spoil %s; choose a raw format such as f32", a.Format.Name)
	}
	e = ends.Endpoint{Name: u.String(), Datagrams: true, DatagramSize: u.size}
	if u.size = cmp.Or(u.size, usualDatagram); a.Format.Records {
		u.size = maxDatagram // the format sizes its records, and none may be split
	}
	e.OpenInput = func(ctx context.Context, env *graph.Env) (ends.Source, error) {
		return openInput(ctx, func(in *input) error { return in.openUDP(env, u) })
	}
	e.OpenOutput = func(env *graph.Env) (ends.Sink, error) { return openUDPOutput(env, u) }
	return e, nil
}
