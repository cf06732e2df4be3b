//go:build !unix

package transport

import (
	"context"
	"errors"
	"os"
	"syscall"
)

func poll(any) polled { return nil }

func openFIFO(_ context.Context, path string, flag int) (*os.File, error) {
	return os.OpenFile(path, flag, 0)
}

// BrokenPipe reports whether a write failed because the reader of its pipe has gone.
func BrokenPipe(err error) bool {
	const errorBrokenPipe, errorNoData = syscall.Errno(109), syscall.Errno(232) // of Windows
	return errors.Is(err, errorBrokenPipe) || errors.Is(err, errorNoData)
}
