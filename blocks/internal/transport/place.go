// Package transport opens the places that data comes from and goes to: files,
// the standard streams, FIFOs, TCP and UDP. Whatever waits can be interrupted.
package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/softflow-fec/softflow/graph/words"
)

// Scheme is the kind of a place.
type Scheme string

// The schemes.
const (
	File     Scheme = ""
	Standard Scheme = "-"
	TCP      Scheme = "tcp"
	UDP      Scheme = "udp"
)

// Place is a path, "-" or an address.
type Place struct {
	Scheme Scheme
	// Name is the path, or the host and the port.
	Name string
	// Reconnect carries on with a new connection when one ends.
	Reconnect bool
	// Datagram is the most bytes that are sent in one, if the address says.
	Datagram int
	// Whole fills every datagram, the last with zeros.
	Whole bool

	listen bool
	noEnd  bool // no empty datagram follows the data
}

const (
	// usualDatagram fills an Ethernet frame, and holds whole samples of any format.
	usualDatagram = 1472
	// MaxDatagram is the most that UDP carries.
	MaxDatagram = 65507
)

// Parse reads a place as docs/live.md describes it.
func Parse(text string) (Place, error) {
	scheme, _, isAddress := strings.Cut(text, "://")
	switch p := (Place{Scheme: Scheme(strings.ToLower(scheme))}); {
	case text == "-":
		return p, nil
	case !isAddress:
		return Place{Name: text}, nil
	case p.Scheme != TCP && p.Scheme != UDP:
		return Place{}, fmt.Errorf("%.40q is not a kind of address that can be opened; use tcp://, udp://, a path or -", scheme+"://")
	default:
		if err := p.parseAddress(text); err != nil {
			return Place{}, fmt.Errorf("%.80q: %w", text, err)
		}
		return p, nil
	}
}

func (p *Place) parseAddress(text string) error {
	u, err := url.Parse(text)
	if err != nil || u.User != nil || u.Fragment != "" || strings.Trim(u.Path, "/") != "" {
		return fmt.Errorf("write an address as %[1]s://host:port or %[1]s://:port", p.Scheme)
	}
	if _, err := strconv.ParseUint(u.Port(), 10, 16); err != nil {
		return errors.New("it needs a port, from 0 to 65535")
	}
	p.Name = net.JoinHostPort(cmp.Or(u.Hostname(), "127.0.0.1"), u.Port())
	p.listen = u.Hostname() == ""
	for option := range strings.FieldsFuncSeq(u.RawQuery, func(c rune) bool { return c == '&' || c == ',' }) {
		if err := p.set(strings.Cut(strings.ToLower(option), "=")); err != nil {
			return err
		}
	}
	return nil
}

func (p *Place) set(option, value string, _ bool) (err error) {
	switch {
	case p.Scheme == TCP && option == "listen":
		p.listen, err = words.Bool(cmp.Or(value, "on"))
	case p.Scheme == TCP && option == "reconnect":
		p.Reconnect, err = words.Bool(cmp.Or(value, "on"))
	case p.Scheme == TCP:
		err = words.Unknown("option", option, []string{"listen", "reconnect"})
	case option == "size":
		size, err := words.Int(value)
		if p.Datagram = int(size); err != nil || size < 1 || size > MaxDatagram {
			return fmt.Errorf("size must be from 1 to %d bytes", MaxDatagram)
		}
	case option == "whole":
		p.Whole, err = words.Bool(cmp.Or(value, "on"))
	case option == "end":
		var end bool
		end, err = words.Bool(cmp.Or(value, "on"))
		p.noEnd = !end
	default:
		err = words.Unknown("option", option, []string{"size", "whole", "end"})
	}
	return err
}

// CheckInput refuses the options that only a writer can honour.
func (p Place) CheckInput() error {
	if p.Whole || p.noEnd {
		return errors.New("the options whole and end are for an output; an input takes datagrams of any size")
	}
	return nil
}

// String returns the place without its options.
func (p Place) String() string {
	if p.Scheme == TCP || p.Scheme == UDP {
		return string(p.Scheme) + "://" + p.Name
	}
	return string(p.Scheme) + p.Name
}

// tick is how often a wait that nothing can wake looks up.
const tick = 50 * time.Millisecond

// after returns a context that is done with parent, or a while after trigger.
func after(parent, trigger context.Context, while time.Duration) (context.Context, func()) {
	ctx, cancel := context.WithCancel(parent)
	stop := context.AfterFunc(trigger, func() { time.AfterFunc(while, cancel) })
	return ctx, func() { stop(); cancel() }
}
