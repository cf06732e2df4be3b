package cli

import (
	"io"
	"os"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

func TestOnlyAClosedPipeIsNoError(t *testing.T) {
	r, w, err := os.Pipe()
	testkit.Must(0, err)
	testkit.Must(0, r.Close())
	if _, err := io.WriteString(stdout{w}, "result"); err != nil {
		t.Error(err)
	}
	testkit.Must(0, w.Close())
	if _, err := io.WriteString(stdout{w}, "result"); err == nil {
		t.Error("a write to a closed file succeeded")
	}
}
