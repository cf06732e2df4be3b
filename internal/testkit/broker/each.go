package broker

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// Server is a NATS server with JetStream on loopback, of either kind that
// [Each] runs. It lasts until the test ends.
type Server struct {
	tb       testing.TB
	program  string // empty for the embedded server
	settings Settings
	port     string
	store    string
	kill     func()
}

// Settings are lines of the server's configuration file: those inside its block
// jetstream, and those outside.
type Settings struct{ JetStream, Other string }

// Each runs a test side by side with the embedded server, which is the newest, and
// with the nats-server on PATH. Where CI is true, that one must be there.
func Each(t *testing.T, settings Settings, test func(*testing.T, *Server)) {
	t.Helper()
	for _, kind := range []string{"embedded", "installed"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			s := &Server{tb: t, settings: settings, port: "-1", store: t.TempDir()}
			if kind == "installed" {
				s.program = installed(t)
			}
			s.Start()
			test(t, s)
		})
	}
}

func installed(tb testing.TB) string {
	tb.Helper()
	program, err := exec.LookPath("nats-server")
	if err != nil && os.Getenv("CI") == "true" {
		tb.Fatal("CI must have a nats-server on PATH: ", err)
	} else if err != nil {
		tb.Skip("no nats-server is on PATH, so only the embedded one is tested")
	}
	return program
}

// URL stays the same over restarts.
func (s *Server) URL() string { return "nats://127.0.0.1:" + s.port }

// Kill is SIGKILL for the installed server. The embedded one can only shut down.
func (s *Server) Kill() { s.kill() }

// LoseStore has the next Start begin with an empty store.
func (s *Server) LoseStore() { s.store = s.tb.TempDir() }

// LoseMessages empties a stream of a killed server, but leaves its consumers where
// they were. It is the extreme of a kill that comes before the last writes.
func (s *Server) LoseMessages(stream string) {
	s.tb.Helper()
	found := testkit.Must(filepath.Glob(filepath.Join(s.store, "jetstream", "*", "streams", stream, "msgs")))
	if len(found) != 1 {
		s.tb.Fatalf("the store has %d streams named %s", len(found), stream)
	}
	testkit.Must(0, os.RemoveAll(found[0]))
}

// Start starts a server that has been killed.
func (s *Server) Start() {
	s.tb.Helper()
	dir := s.tb.TempDir()
	path := filepath.Join(dir, "nats.conf")
	config := fmt.Sprintf("host: 127.0.0.1\nport: %s\njetstream {\nstore_dir: %q\n%s\n}\n%s\n", s.port, s.store, s.settings.JetStream, s.settings.Other)
	testkit.Must(0, os.WriteFile(path, []byte(config), 0o600))
	var address string
	if s.program == "" {
		embedded := Start(s.tb, *testkit.Must(server.ProcessConfigFile(path)))
		address, s.kill = embedded.ClientURL(), func() { Stop(embedded) }
	} else {
		address = s.spawn(path, dir)
	}
	s.port = testkit.Must(url.Parse(address)).Port()
}

// spawn returns the address that the server writes to a file in dir once it listens.
func (s *Server) spawn(config, dir string) string {
	s.tb.Helper()
	log := filepath.Join(dir, "log")
	command := exec.Command(s.program, "--config", config, "--ports_file_dir", dir, "--log", log)
	testkit.Must(0, command.Start())
	s.kill = func() {
		_ = command.Process.Kill() // it may have ended already
		_ = command.Wait()
	}
	s.tb.Cleanup(s.kill)
	for began := time.Now(); time.Since(began) < time.Minute; time.Sleep(10 * time.Millisecond) {
		for _, path := range testkit.Must(filepath.Glob(filepath.Join(dir, "*.ports"))) {
			var ports server.Ports
			if content, _ := os.ReadFile(path); json.Unmarshal(content, &ports) == nil && len(ports.Nats) > 0 {
				return ports.Nats[0]
			}
		}
	}
	said, _ := os.ReadFile(log)
	s.tb.Fatalf("%s did not start:\n%s", s.program, said)
	return ""
}
