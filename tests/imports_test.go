// Package tests_test holds the rules of the project as a whole.
package tests_test

import (
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
)

const module = "github.com/softflow-fec/softflow/"

// list returns, for each package that a pattern matches, those that a template of
// go list names. This module's are given by their folders.
func list(t *testing.T, field string, patterns ...string) map[string][]string {
	t.Helper()
	command := exec.Command("go", append([]string{"list", "-f", `{{.ImportPath}} {{join .` + field + ` " "}}`}, patterns...)...)
	command.Dir = ".."
	out, err := command.Output()
	if err != nil || len(out) == 0 {
		t.Fatal(patterns, err)
	}
	packages := map[string][]string{}
	for line := range strings.Lines(strings.ReplaceAll(string(out), module, "./")) {
		names := strings.Fields(line)
		packages[names[0]] = names[1:]
	}
	return packages
}

// layers is the table of docs/architecture.md: the folders that each may import
// besides itself. Go keeps a folder's own internal packages from the others.
var layers = map[string]string{
	"cmd":      "flows blocks runtime graph phy lanes internal",
	"flows":    "graph internal",
	"blocks":   "phy graph lanes",
	"runtime":  "graph lanes internal",
	"graph":    "lanes internal",
	"phy":      "lanes internal",
	"lanes":    "internal",
	"internal": "",
	"examples": "cmd flows blocks runtime graph phy lanes",
	"tests":    "",
}

// testHelpers are under internal/ and import what they test. Only tests import them.
var testHelpers = []string{"./internal/testkit", "./internal/flowtest", "./internal/oracle"}

func isTestHelper(name string) bool {
	return slices.ContainsFunc(testHelpers, func(helper string) bool { return strings.HasPrefix(name, helper) })
}

func folderOf(name string) string { return strings.Split(name, "/")[1] }

// Since blocks may not import internal, an outside module can do all that it does.
func TestNoImportPointsUpward(t *testing.T) {
	for name, imports := range list(t, "Imports", "./...") {
		allowed, known := layers[folderOf(name)]
		if !known {
			t.Errorf("%s is in no layer", name)
		}
		for _, imported := range imports {
			if !strings.HasPrefix(imported, "./") || isTestHelper(name) {
				continue
			}
			if isTestHelper(imported) || folderOf(imported) != folderOf(name) && !slices.Contains(strings.Fields(allowed), folderOf(imported)) {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
}

func TestInternalIsSmall(t *testing.T) {
	var folders []string
	testkit.Must(0, filepath.WalkDir("../internal", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && !strings.Contains(path, "testdata") && path != "../internal" {
			folders = append(folders, path)
		}
		return err
	}))
	if len(folders) > 10 {
		t.Errorf("it has %d folders: %v", len(folders), folders)
	}
}

func TestWhatAnEmbeddingProgramLinks(t *testing.T) {
	const heavy = `nats-io|gonum.org/v1/plot|prometheus|cobra`
	for patterns, forbidden := range map[string]string{
		"./phy/... ./lanes/...": heavy + `|zerolog|^net$|msgpack`,
		"./graph/... ./blocks/... ./flows ./runtime ./runtime/gostreams ./runtime/sweep ./runtime/journal": heavy,
	} {
		pattern := regexp.MustCompile(forbidden)
		for name, linked := range list(t, "Deps", strings.Fields(patterns)...) {
			if i := slices.IndexFunc(linked, pattern.MatchString); i >= 0 {
				t.Errorf("%s links %s", name, linked[i])
			}
		}
	}
}

func TestAlgorithmsHaveNoGoroutinesFilesOrLogs(t *testing.T) {
	files, _ := filepath.Glob("../phy/*/*.go")
	files = slices.DeleteFunc(files, func(path string) bool { return strings.HasSuffix(path, "_test.go") })
	if len(files) == 0 {
		t.Fatal("there are no files")
	}
	forbidden := regexp.MustCompile(`(?m)^\s*(go \w.*|(import )?"(os|log|log/slog)")$`)
	for _, path := range files {
		if source, err := os.ReadFile(path); err != nil || forbidden.Match(source) {
			t.Errorf("%s: %q, %v", path, forbidden.Find(source), err)
		}
	}
}
