package trellis_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestEncodingOverTheMessageIsRefused(t *testing.T) {
	const k = 300
	code := testkit.Must(trellis.Parse("171,133"))
	frame := testkit.Must(code.Frame(k, trellis.Open))
	bits, words := make([]byte, 4*k), make([]uint32, 4*k)
	for from, overlaps := range map[int]bool{0: false, 1: true, k: true, 3*k - 1: true, 3 * k: false} {
		for _, err := range []error{
			frame.Encode(bits[k:3*k], bits[from:][:k]),
			frame.EncodeBatch(words[k:3*k], words[from:][:k]),
			trellis.NewStreamEncoder(code).Encode(words[k:3*k], words[from:][:k]),
		} {
			if overlaps {
				testkit.Refused(t, err, "overlap")
			} else if err != nil {
				t.Errorf("a message at %d: %v", from, err)
			}
		}
	}
}
