//go:build unix

package cli_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/cmd/flowrun/cli"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// slow passes bits on, but takes a while over the batch that starts at a frame,
// and does not look at its context meanwhile.
var slow = graph.Spec{
	Type: "slow", Inputs: []graph.Port{{Name: "in", Kind: graph.Bits}}, Outputs: []graph.Port{{Name: "out", Kind: graph.Bits}},
	Params: []graph.Param{{Name: "frame", Type: graph.Int, Max: 1000}},
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		frame := int64(s.Int("frame"))
		pause, _ := time.ParseDuration(os.Getenv("PAUSE")) // not a parameter, so that a journal can be resumed without it
		return func(env *graph.Env) (graph.Block, error) {
			return graph.Func(func(c *graph.Call) error {
				if c.First == frame {
					env.Log.Info().Msg("pausing")
					time.Sleep(pause)
				}
				c.Out[0].Copy(0, c.In[0], 0, c.In[0].Len)
				return nil
			}), nil
		}, nil
	},
}

// TestMain puts this binary on the PATH as flowrun.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"flowrun": func() { os.Exit(cli.Main(testkit.Must(blocks.Registry().With(slow)))) }})
}

const simulation = `
version: 1
blocks:
  source: {type: random_bits, length: 8}
  slow:   {type: slow, frame: 64}
  count:  {type: error_counter}
edges: [source -> slow -> count.decoded, source -> count.sent]
`

const onData = `
version: 1
vars: {frame: 0, out: out.npy}
blocks:
  read:  {type: read_bits, format: bits, length: 8}
  slow:  {type: slow, frame: $frame}
  write: {type: write, path: $out}
edges: [read -> slow -> write]
`

// A child is a run in the test's folder, with 40 frames of input that never ends.
type child struct {
	*exec.Cmd
	t      *testing.T
	stdin  io.WriteCloser
	stdout bytes.Buffer
	log    *bufio.Scanner
}

func begin(t *testing.T, flow, pause, script string) *child {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	testkit.Must(0, os.WriteFile("flow.yaml", []byte(flow), 0o600))
	c := &child{Cmd: exec.CommandContext(ctx, "sh", "-c", script+" --workers 1 --format json"), t: t}
	c.Env, c.Stdout = append(os.Environ(), "PAUSE="+pause), &c.stdout
	c.stdin, c.log = testkit.Must(c.StdinPipe()), bufio.NewScanner(testkit.Must(c.StderrPipe()))
	testkit.Must(0, c.Start())
	_, _ = c.stdin.Write(make([]byte, 40*8)) // a simulation may have ended already
	return c
}

func (c *child) await(message string) {
	c.t.Helper()
	for c.log.Scan() {
		if strings.Contains(c.log.Text(), message) {
			return
		}
	}
	c.t.Fatalf("it never said %q: %v", message, c.Wait())
}

func (c *child) signal(s os.Signal) { testkit.Must(0, c.Process.Signal(s)) }

func (c *child) ends(status int) {
	c.t.Helper()
	if err := c.Wait(); c.ProcessState.ExitCode() != status {
		c.t.Fatalf("it ended with %v, want status %d", err, status)
	}
}

func (c *child) counted(want int64) {
	c.t.Helper()
	var line struct{ Frames int64 }
	if err := json.Unmarshal(c.stdout.Bytes(), &line); err != nil || line.Frames != want {
		c.t.Errorf("it printed %q, want %d frames", &c.stdout, want)
	}
}

func wrote(t *testing.T, frames int) {
	t.Helper()
	if _, shape := testkit.Array(t, "out.npy"); shape[0] != frames {
		t.Errorf("the output has the shape %v, want %d frames", shape, frames)
	}
}

func (c *child) interruptTwice() {
	c.t.Helper()
	c.await("pausing")
	c.signal(syscall.SIGINT)
	c.await("interrupt again")
	c.signal(syscall.SIGINT)
	c.ends(130)
}

func TestASecondSignalDoesNotWaitForABlock(t *testing.T) {
	t.Run("in a simulation", func(t *testing.T) {
		t.Chdir(t.TempDir())
		c := begin(t, simulation, "1h", "exec flowrun run flow.yaml --results journal")
		c.interruptTwice()
		c.counted(64)
		stored := begin(t, simulation, "0", "exec flowrun run flow.yaml --results journal --frames 1")
		stored.ends(0)
		stored.counted(64)
	})
	t.Run("on data", func(t *testing.T) {
		t.Chdir(t.TempDir())
		begin(t, onData, "1h", "exec flowrun run flow.yaml frame=32").interruptTwice()
		wrote(t, 32)
	})
	t.Run("before any output", func(t *testing.T) {
		t.Chdir(t.TempDir())
		begin(t, onData, "1h", "exec flowrun run flow.yaml").interruptTwice()
		if _, err := os.Stat("out.npy"); !errors.Is(err, os.ErrNotExist) {
			t.Error("an array without a header is left")
		}
	})
}

func TestADoubledSignalStillDrains(t *testing.T) {
	t.Chdir(t.TempDir())
	for gap := time.Hour; gap > 100*time.Millisecond; { // a busy machine may part them too far
		c := begin(t, onData, "1s", "exec flowrun run flow.yaml")
		c.await("pausing")
		began := time.Now()
		c.signal(syscall.SIGTERM)
		time.Sleep(10 * time.Millisecond) // or the system would merge them
		c.signal(syscall.SIGTERM)
		gap = time.Since(began)
		c.ends(130)
	}
	wrote(t, 40)
}

func TestAHangupIsIgnoredAsUnderNohup(t *testing.T) {
	t.Chdir(t.TempDir())
	c := begin(t, onData, "500ms", "trap '' HUP; exec flowrun run flow.yaml")
	c.await("pausing")
	c.signal(syscall.SIGHUP)
	testkit.Must(0, c.stdin.Close())
	c.ends(0)
	wrote(t, 40)
}

func TestLostOutputGivesNoSuccess(t *testing.T) {
	t.Chdir(t.TempDir())
	timed := begin(t, onData, "0", "exec flowrun run flow.yaml out=tcp://:0 --time 2s")
	timed.await("output is lost")
	timed.ends(1)

	c := begin(t, onData, "0", "exec flowrun run flow.yaml out=tcp://:0")
	c.await("pausing")
	c.signal(syscall.SIGINT)
	c.await("output is lost")
	c.ends(130)
}
