//go:build unix

package paths_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/softflow-fec/softflow/internal/paths"
	"github.com/softflow-fec/softflow/internal/testkit"
)

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); string(got) != want || err != nil {
		t.Errorf("%s holds %q and gives %v, want %q", path, got, err, want)
	}
}

func TestReplaceKeepsLinksAndPermissions(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.Must(0, os.WriteFile("old", []byte("a longer text"), 0o600))
	testkit.Must(0, os.Symlink("old", "link"))
	testkit.Must(0, os.Symlink("absent", "dangling"))
	var files []paths.File
	for _, name := range []string{"link", "dangling", "new"} {
		files = append(files, paths.File{Path: name, Data: []byte(name)})
	}
	testkit.Must(0, paths.Replace(files...))
	holds(t, "old", "link")
	holds(t, "absent", "dangling")
	holds(t, "new", "new")
	if mode, link := testkit.Must(os.Stat("old")).Mode(), testkit.Must(os.Lstat("link")).Mode(); mode != 0o600 || link&fs.ModeSymlink == 0 {
		t.Errorf("the file has the mode %v, and the link %v", mode, link)
	}
}

func TestReplaceChangesNothingUnlessAllIsStored(t *testing.T) {
	t.Chdir(t.TempDir())
	testkit.Must(0, os.WriteFile("old", []byte("precious"), 0o600))
	err := paths.Replace(paths.File{Path: "old", Data: []byte("new")}, paths.File{Path: filepath.Join("none", "other")})
	testkit.Refused(t, err, "cannot write none/other: no such file")
	if holds(t, "old", "precious"); len(testkit.Must(os.ReadDir("."))) != 1 {
		t.Error("a temporary file is left")
	}
}

func TestOverwriteLeavesTheFileReadyForMore(t *testing.T) {
	for _, old := range []string{"", "ab", "abcd", "abcdefgh"} {
		path := filepath.Join(t.TempDir(), "file")
		testkit.Must(0, os.WriteFile(path, []byte(old), 0o600))
		file := testkit.Must(os.OpenFile(path, os.O_WRONLY, 0))
		testkit.Must(paths.Overwrite(file, []byte("1234")))
		testkit.Must(file.WriteString("5"))
		testkit.Must(0, file.Close())
		holds(t, path, "12345")
	}
}
