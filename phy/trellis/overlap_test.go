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

func TestOnlyInputsMayOverlap(t *testing.T) {
	frame := testkit.Must(testkit.Must(trellis.Parse("5,7")).Frame(4, trellis.Open))
	v := make([]float32, 20)
	for hint, l := range map[string]trellis.LLRs[float32]{
		"Extrinsic overlaps Prior":       {Channel: v[:8], Prior: v[8:12], Extrinsic: v[8:12]},
		"Posterior overlaps Channel":     {Channel: v[:8], Posterior: v[7:11]},
		"Extrinsic overlaps Posterior":   {Channel: v[:8], Posterior: v[11:15], Extrinsic: v[8:12]},
		"CodeExtrinsic overlaps Channel": {Channel: v[:8], CodeExtrinsic: v[:8]},
	} {
		testkit.Refused(t, l.Check(frame, 1), hint)
	}
	l := trellis.LLRs[float32]{Channel: v[:8], Prior: v[:4], Posterior: v[8:12], CodeExtrinsic: v[12:]}
	if err := l.Check(frame, 1); err != nil {
		t.Error(err)
	}
}
