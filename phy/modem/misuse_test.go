package modem_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/modem"
)

func TestTheZeroModemIsRefused(t *testing.T) {
	var m modem.Modem
	testkit.Refused(t, m.Map([]float32{0}, []byte{0}), "modem.Parse")
	_, err := m.NewMapper(1)
	testkit.Refused(t, err, "modem.Parse")
	_, err = m.NewDemapper(modem.Exact, 1)
	testkit.Refused(t, err, "modem.Parse")
}
