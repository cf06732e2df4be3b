// Package files lets a block that opens a file itself treat it as the shipped blocks do.
package files

import (
	"os"

	"github.com/softflow-fec/softflow/internal/paths"
)

// Overwrite makes data all that a newly opened file holds, and leaves the file
// ready for more. If the disk is too full, the count is 0 and the file is as it was.
func Overwrite(file *os.File, data []byte) (int, error) { return paths.Overwrite(file, data) }

// Explain words the system's error about a path as "cannot VERB PATH: cause".
func Explain(verb, path string, err error) error { return paths.Explain(verb, path, err) }

// BrokenPipe reports whether a write failed because the reader of its pipe has gone.
func BrokenPipe(err error) bool { return brokenPipe(err) }
