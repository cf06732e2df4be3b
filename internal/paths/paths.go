// Package paths compares the names that a user gives to files, and replaces
// files without losing the old ones to a full disk.
package paths

import (
	"os"
	"path/filepath"
	"strings"
)

// Same reports whether two names stand for one file, also through links. Devices,
// pipes and addresses are not files in this sense.
func Same(a, b string) bool {
	if a == "-" || b == "-" || strings.Contains(a, "://") {
		return false
	}
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	a, errA = filepath.Abs(a)
	b, errB = filepath.Abs(b)
	return errA == nil && errB == nil && a == b
}
