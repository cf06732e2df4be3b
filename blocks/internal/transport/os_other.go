//go:build !unix

package transport

import (
	"context"
	"os"
)

func poll(any) polled { return nil }

func openFIFO(_ context.Context, path string, flag int) (*os.File, error) {
	return os.OpenFile(path, flag, 0)
}
