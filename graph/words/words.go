// Package words reads numbers and names as flow files do, and words errors as the
// shipped blocks do. It is for a block whose parameter has parts of its own, or
// that reads a file which a person wrote.
package words

import (
	"fmt"
	"time"

	"github.com/softflow-fec/softflow/internal/words"
)

// Float reads a finite number. Besides Go's decimal forms it takes a fraction
// (1/3), a Unicode minus and a trailing "dB".
func Float(text string) (float64, error) { return words.Float(text) }

// Int reads a whole number, also in a form such as 1e6 or 20*20.
func Int(text string) (int64, error) { return words.Int(text) }

// Bool reads on, off and their synonyms.
func Bool(text string) (bool, error) { return words.Bool(text) }

// Duration reads a span of time such as 90s or 1h30m. A bare number is seconds.
func Duration(text string) (time.Duration, error) { return words.Duration(text) }

// Decode returns a text file, in UTF-8 or UTF-16, as UTF-8 without a byte-order mark.
func Decode(file []byte) ([]byte, error) { return words.Decode(file) }

// Unknown returns the error for a name that is not among the known ones. It offers
// the nearest, or lists them all if none is near.
func Unknown(what, name string, known []string) error { return words.Unknown(what, name, known) }

// Or joins names as "a, b or c".
func Or(names []string) string { return words.Or(names) }

// Size writes a number of bytes in the nearest binary unit.
func Size(bytes int64) string { return words.Size(bytes) }

// Plural writes a number with a noun, which gets an s unless the number is 1.
func Plural(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
