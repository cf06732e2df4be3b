package turbo_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/crc"
	"github.com/softflow-fec/softflow/phy/turbo"
)

func TestWhatWasNeverMadeIsRefused(t *testing.T) {
	_, err := turbo.NewDecoder(new(turbo.Code))
	testkit.Refused(t, err, "turbo.New")
	code := testkit.Must(turbo.LTE(40))
	_, err = turbo.NewDecoder(code, nil)
	testkit.Refused(t, err, "option is nil")
	_, err = turbo.NewDecoder(code, turbo.StopOnCRC(new(crc.Code)))
	testkit.Refused(t, err, "crc.Parse")
}
