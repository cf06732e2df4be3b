package crc_test

import (
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/crc"
)

func TestTheZeroCodePassesNothing(t *testing.T) {
	var c crc.Code
	if c.Check([]byte{1, 0}) || c.CheckBatch([]uint32{1, 0}) != 0 {
		t.Error("a frame passed")
	}
	testkit.Refused(t, c.Append([]byte{0}, []byte{1}), "crc.Parse")
	testkit.Refused(t, c.AppendBatch([]uint32{0}, []uint32{1}), "crc.Parse")
}
