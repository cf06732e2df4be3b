package e2e_test

import (
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

const module = "github.com/softflow-fec/softflow"

func output(t *testing.T, dir string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), args[0], args[1:]...)
	command.Dir = dir
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func fileURL(path string) string {
	return (&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()
}

func wantInstalled(t *testing.T) {
	t.Helper()
	flowrun := filepath.Join(os.Getenv("GOBIN"), "flowrun")
	if out := output(t, t.TempDir(), flowrun, "run", "lte-turbo", "ebn0=0", "--errors", "3"); !strings.HasSuffix(out, "errors") {
		t.Error(out)
	}
}

func TestInstallFromAClone(t *testing.T) {
	testkit.Long(t)
	t.Setenv("GOBIN", t.TempDir())
	output(t, root, "go", "install", "./cmd/flowrun")
	wantInstalled(t)
}

// It takes the last commit, and its dependencies from the module cache, so it
// needs no network.
func TestInstallAndImportThroughAGitURL(t *testing.T) {
	testkit.Long(t)
	output(t, root, "go", "mod", "download")
	for name, value := range map[string]string{
		"GOPROXY":   fileURL(filepath.Join(output(t, root, "go", "env", "GOMODCACHE"), "cache", "download")),
		"GONOPROXY": module, "GOSUMDB": "off", "GOMODCACHE": t.TempDir(), "GOFLAGS": "-modcacherw", "GOBIN": t.TempDir(), "CGO_ENABLED": "0",
		"GIT_CONFIG_COUNT": "1", "GIT_CONFIG_KEY_0": "url." + fileURL(root) + ".insteadOf", "GIT_CONFIG_VALUE_0": "https://" + module,
		"GIT_ALLOW_PROTOCOL": "file",
	} {
		t.Setenv(name, value)
	}
	commit := output(t, root, "git", "rev-parse", "HEAD")
	output(t, t.TempDir(), "go", "install", module+"/cmd/flowrun@"+commit)
	wantInstalled(t)

	for example, args := range map[string][]string{
		"decoder": nil, "customblock": {"run", "limited.yaml", "--frames", "5"},
		"ldpc": {"run", "ldpc-bicm.yaml", "--frames", "5"}, "hexformat": {"run", "conv-decode", "code=7,5", "k=4", "in=message.hex", "out_format=text"},
	} {
		dir := t.TempDir()
		testkit.Must(0, os.CopyFS(dir, os.DirFS(filepath.Join(root, "examples", example))))
		output(t, dir, "go", "mod", "init", "example.com/"+example)
		output(t, dir, "go", "mod", "edit", "-require", module+"@"+output(t, dir, "go", "list", "-m", "-f", "{{.Version}}", module+"@"+commit))
		output(t, dir, "go", "build", "-mod=mod", "-o", "program")
		if out := output(t, dir, append([]string{filepath.Join(dir, "program")}, args...)...); out == "" {
			t.Errorf("%s printed nothing", example)
		}
	}
}
