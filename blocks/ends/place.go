package ends

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"strconv"
	"strings"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/words"
)

// Place is a kind of address that the parameter path may hold, written as
// scheme://host:port/path?option=value&option.
type Place struct {
	// Scheme is in small letters, such as "tcp" or "zmq+sub".
	Scheme string
	// Options are the names that an address may have. Any other is refused.
	Options []string
	// Parse checks an address whenever a flow is compiled, and opens nothing.
	Parse func(Address) (Endpoint, error)
}

// Address is a place as one block names it.
type Address struct {
	URL *url.URL
	// Options are those given, by name. One without a value has "on".
	Options map[string]string
	// Output says that the block writes.
	Output bool
	// Format is the block's, or the zero value if neither it nor an extension says.
	Format Format
}

// HostPort returns the address as package net takes it, on loopback if it has no host.
// It refuses an address that has a path or a user, or no port.
func (a Address) HostPort() (string, error) {
	u := a.URL
	if u.User != nil || u.Fragment != "" || strings.Trim(u.Path, "/") != "" {
		return "", fmt.Errorf("write an address as %[1]s://host:port or %[1]s://:port", u.Scheme)
	}
	if _, err := strconv.ParseUint(u.Port(), 10, 16); err != nil {
		return "", errors.New("it needs a port, from 0 to 65535")
	}
	return net.JoinHostPort(cmp.Or(u.Hostname(), "127.0.0.1"), u.Port()), nil
}

// Bool returns an option that is on or off, or unset if it is not given.
func (a Address) Bool(option string, unset bool) (bool, error) {
	if text, given := a.Options[option]; given {
		return words.Bool(text)
	}
	return unset, nil
}

// Endpoint is an address that has been checked, and can be opened.
type Endpoint struct {
	// Name stands for it in messages. By default that is its scheme, host and path.
	Name string
	// Reconnect makes a reader call [Source.Next] again when a connection ends or fails
	// with a [net.Error], with a break in between. A writer then gives a stream in whole
	// periods, so that a sink can start a new connection with any write.
	Reconnect bool
	// Format, if set, is the default of the block's, and Description what the address
	// says of the samples.
	Format      string
	Description Description
	// Datagrams says that each write of a record must fit a UDP datagram, and
	// DatagramSize, unless it is 0, that it may take at most so many bytes.
	Datagrams    bool
	DatagramSize int

	// OpenInput and OpenOutput are called when the run starts, and should not wait for a
	// peer. One is nil if the place cannot be used that way.
	//
	// Once ctx is done, the source's Next and the reads of its data must return an error.
	OpenInput  func(ctx context.Context, env *graph.Env) (Source, error)
	OpenOutput func(env *graph.Env) (Sink, error)
}

// Source is an open place to read from. Its calls never overlap.
type Source interface {
	// Next waits for a peer and returns its data, in which a read may return a [Loss].
	// It is called once, unless the endpoint reconnects.
	Next() (io.Reader, error)
	Close() error
}

// Loss is the error with which a read marks missing bytes. The next read gives those
// after them. In a raw format or records the flow sees a break and goes on, and in any
// other it fails.
type Loss struct {
	Bytes int64
	// Cause, if set, is the error's text.
	Cause string
}

func (l Loss) Error() string { return cmp.Or(l.Cause, fmt.Sprintf("%d bytes were lost", l.Bytes)) }

// Sink is an open place to write to. Its calls never overlap.
type Sink interface {
	// Write may wait, which holds the flow back, until [graph.Env.Cancel] is done. It
	// returns [io.EOF] if nobody will read any more, which is no failure.
	io.Writer
	// Finish releases the place. Good says that the run did not fail, so that an output
	// to which nothing was written is rightly empty. The error says if what was
	// written has not reached its reader.
	Finish(good bool) error
}

// ErrUndelivered is for a sink to wrap if a run that was told to stop found no reader
// for its output. The command line then still exits as interrupted.
var ErrUndelivered = errors.New("output is lost")

func (p *Place) check() error {
	errs := []error{
		require(validScheme.MatchString(p.Scheme), "its scheme must be small letters, digits, +, - and dots"),
		require(p.Parse != nil, "it has no Parse"),
	}
	for _, option := range p.Options {
		errs = append(errs, require(validName.MatchString(option), "the option %q must be small letters, digits, _ and -", option))
	}
	return errors.Join(errs...)
}
