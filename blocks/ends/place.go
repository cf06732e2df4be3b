// Package ends is the kit with which a program adds formats and places to the
// blocks that read and write.
package ends

import "errors"

// ErrUndelivered marks output for which a run that was told to stop found no reader.
var ErrUndelivered = errors.New("output is lost")
