package portable_test

import (
	"os"
	"os/exec"
	"testing"

	"github.com/softflow-fec/softflow/internal/flowtest"
)

// With a fixed interval, the forward schedule magnifies the last bit of every γ until it
// decides signs. The count is that of the plain decoder on amd64 with FMA.
func TestACountThatShowsEveryRounding(t *testing.T) {
	if got := flowtest.Count(t, "bcjr-variants", 32, "schedule=forward", "interval=25", "ebn0=4").BitErrors; got != 1531 {
		t.Errorf("%d bit errors, want 1531", got)
	}
}

func TestTheCountIsTheSameWithoutFMA(t *testing.T) {
	again := exec.Command(os.Args[0], "-test.run=^TestACountThatShowsEveryRounding$")
	again.Env = append(os.Environ(), "GODEBUG=cpu.fma=off")
	if out, err := again.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
}
