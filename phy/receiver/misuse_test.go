package receiver_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/receiver"
	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	for _, code := range []*trellis.Code{nil, {}} {
		_, err := receiver.New(code, receiver.Config{})
		testkit.Refused(t, err, "trellis.Parse")
	}
}
