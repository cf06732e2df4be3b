//go:build !unix

package files

import (
	"errors"
	"syscall"
)

func brokenPipe(err error) bool {
	const errorBrokenPipe, errorNoData = syscall.Errno(109), syscall.Errno(232) // of Windows
	return errors.Is(err, errorBrokenPipe) || errors.Is(err, errorNoData)
}
