package cli

import (
	"errors"
	"slices"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

var errInterrupted = errors.New("interrupted")

// A failure is an error that arose while work was being done. Any other error is a
// mistake in the command line or the flow file.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

func failed(err error) error {
	if err == nil {
		return nil
	}
	return failure{err}
}

// onlyInterrupted reports whether nothing went wrong besides an interrupt, which needs
// no message.
func onlyInterrupted(err error) bool {
	var joined interface{ Unwrap() []error }
	if errors.As(err, &joined) {
		return !slices.ContainsFunc(joined.Unwrap(), func(part error) bool { return !onlyInterrupted(part) })
	}
	return errors.Is(err, errInterrupted)
}
