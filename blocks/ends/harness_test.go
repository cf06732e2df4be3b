package ends_test

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rs/zerolog"
	"go.uber.org/goleak"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A relay is a reader that feeds a writer.
type relay struct {
	set         ends.Set
	reader      string // read_llrs by default
	read, write graph.Params
	stdin       io.Reader
	drain       context.Context
}

func (r relay) compile() (*graph.Plan, error) {
	return graph.New("relay").Add("read", cmp.Or(r.reader, "read_llrs"), r.read).Add("write", "write", r.write).
		Connect("read -> write").Compile(testkit.Must(blocks.RegistryWith(r.set)))
}

// expect runs the relay. The message is a part of its error, or "" for none.
func (r relay) expect(t *testing.T, output, message string) {
	t.Helper()
	var out strings.Builder
	plan, err := r.compile()
	if err == nil {
		_, err = runtime.Run(t.Context(), plan, runtime.Options{Stdin: r.stdin, Stdout: &out, Drain: r.drain, Log: new(zerolog.Nop())})
	}
	if out.String() != output || (err == nil) != (message == "") || err != nil && !strings.Contains(err.Error(), message) {
		t.Errorf("%v to %v gave %q and the error %v; want %q and %q", r.read, r.write, out.String(), err, output, message)
	}
}

var text = graph.Params{"format": "text"}

func formats(f ...ends.Format) ends.Set { return ends.Set{Formats: f} }

func file(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	testkit.Must(0, os.WriteFile(path, []byte(content), 0o600))
	return path
}

type readFunc func([]float32) (int, error)

func (f readFunc) Read(numbers []float32) (int, error) { return f(numbers) }

type writeFunc func(ends.Piece) error

func (f writeFunc) Write(p ends.Piece) error { return f(p) }

// script gives each of its texts and errors in a read of its own.
type script []any

func (s *script) Read(p []byte) (int, error) {
	if len(*s) == 0 {
		return 0, io.EOF
	}
	step := (*s)[0]
	*s = (*s)[1:]
	if err, ok := step.(error); ok {
		return 0, err
	}
	return copy(p, step.(string)), nil
}
