// Package framing finds frames in a stream of bits or of soft values by the marker
// that precedes each, in spite of errors, slips and an unknown polarity. It also has
// NRZ-M, and the pseudo-random sequences with which CCSDS whitens a frame.
package framing

import (
	"fmt"
	"strings"
)

// CCSDS is the attached sync marker of CCSDS 131.0-B, as [ParseMarker] reads it.
const CCSDS = "1ACFFC1D"

// The bounds on a marker's bits. A [Sync] holds its marker in one word.
const minMarker, maxHardMarker, maxMarker = 8, 64, 192

// ParseMarker reads from 2 to 48 hexadecimal digits, with or without 0x, into
// bits, the highest first and one in each byte.
func ParseMarker(text string) ([]byte, error) {
	const hex = "0123456789abcdef"
	digits := strings.TrimPrefix(strings.ToLower(text), "0x")
	if strings.Trim(digits, hex) != "" || 4*len(digits) < minMarker || 4*len(digits) > maxMarker {
		return nil, fmt.Errorf("%q is not a marker; write from %d to %d hexadecimal digits, such as %s", text, minMarker/4, maxMarker/4, CCSDS)
	}
	marker := make([]byte, 4*len(digits))
	for i := range marker {
		marker[i] = byte(strings.IndexByte(hex, digits[i/4]) >> (3 - i%4) & 1)
	}
	return marker, nil
}
