package trellis

import (
	"regexp"
	"strings"
)

var digitRuns = regexp.MustCompile(`\w+`)

// AsBinary returns a line of polynomials with 0b before each that has several
// digits, if there is such a one and no digit is other than 0 or 1.
func AsBinary(line string) (binary string, ok bool) {
	other := false
	binary = digitRuns.ReplaceAllStringFunc(line, func(digits string) string {
		if other = other || strings.Trim(digits, "01") != ""; len(digits) == 1 {
			return digits
		}
		return "0b" + digits
	})
	return binary, !other && binary != line
}
