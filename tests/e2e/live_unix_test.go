//go:build unix

package e2e_test

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	ossignal "os/signal"
	"strings"
	"syscall"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

func TestASignalDrainsALiveRun(t *testing.T) {
	for _, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		if signal == syscall.SIGHUP && ossignal.Ignored(signal) { // the test runs under nohup
			continue
		}
		command := exec.CommandContext(t.Context(), "flowrun", "run", "turbo-decode", "k=40", "in_format=s8", "latency=off")
		stdin, stdout := testkit.Must(command.StdinPipe()), testkit.Must(command.StdoutPipe())
		if err := command.Start(); err != nil {
			t.Fatal(err)
		}
		// One full batch, three frames that wait for more, and a part of a frame.
		testkit.Must(stdin.Write(bytes.Repeat([]byte{9}, 35*132+7)))
		testkit.Must(io.ReadFull(stdout, make([]byte, 32*40)))
		if err := command.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		rest := testkit.Must(io.ReadAll(stdout))
		if status := exitStatus(command.Wait()); len(rest) != 3*40 || status != 130 {
			t.Errorf("after %v, %d bits came and the exit status was %d", signal, len(rest), status)
		}
	}
}

func TestAClosedPipeEndsARunQuietly(t *testing.T) {
	var stderr strings.Builder
	command := exec.CommandContext(t.Context(), "flowrun", "run", "turbo-encode", "k=40", "in=/dev/zero")
	command.Stderr = &stderr
	stdout := testkit.Must(command.StdoutPipe())
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	testkit.Must(stdout.Read(make([]byte, 1)))
	if err := stdout.Close(); err != nil {
		t.Fatal(err)
	}
	if err := command.Wait(); err != nil || stderr.Len() > 0 {
		t.Errorf("%v: %s", err, &stderr)
	}
}
