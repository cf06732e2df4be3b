// Package framing finds frames in a stream of bits or of soft values by the marker
// that precedes each, in spite of errors, slips and an unknown polarity. It also has
// NRZ-M, and the pseudo-random sequences with which CCSDS whitens a frame.
package framing

import (
	"fmt"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

// CCSDS is the attached sync marker of CCSDS 131.0-B, as [ParseMarker] reads it.
const CCSDS = "1ACFFC1D"

// The bounds on a marker's bits. A [Sync] holds its marker in one word.
const minMarker, maxHardMarker, maxMarker = 8, 64, 192

// turboMarkers are those of CCSDS 131.0-B for turbo codewords, by the code's rate.
var turboMarkers = map[string]string{
	"1/2": "034776C7272895B0",
	"1/3": "25D5C0CE8990F6C9461BF79C",
	"1/4": "034776C7272895B0FCB88938D8D76A4F",
	"1/6": "25D5C0CE8990F6C9461BF79CDA2A3F31766F0936B9E40863",
}

// ParseMarker reads from 2 to 48 hexadecimal digits, with or without 0x, into
// bits, the highest first and one in each byte. It also reads turbo-1/2, turbo-1/3,
// turbo-1/4 and turbo-1/6 as the markers of CCSDS's turbo codes.
func ParseMarker(text string) ([]byte, error) {
	const hex = "0123456789abcdef"
	if rate, named := strings.CutPrefix(strings.ToLower(text), "turbo-"); named {
		if text = turboMarkers[words.Rate(rate)]; text == "" {
			return nil, fmt.Errorf("CCSDS has turbo markers for the rates 1/2, 1/3, 1/4 and 1/6, not %s", rate)
		}
	}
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
