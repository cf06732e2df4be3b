package journal

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/internal/testkit"
)

func lockWith(t *testing.T, standIn func(*os.File) (bool, error)) {
	lockFile = standIn
	t.Cleanup(func() { lockFile = lock })
}

func TestJournalWorksWhereFilesCannotBeLocked(t *testing.T) {
	for _, errno := range []syscall.Errno{syscall.ENOSYS, syscall.ENOLCK} {
		lockWith(t, func(*os.File) (bool, error) { return false, errno })
		counts, path, err := resume(t, nil, fixture(t, ".yaml"))
		if err != nil {
			t.Fatal(err)
		}
		var log strings.Builder
		merged := filepath.Join(t.TempDir(), "merged")
		if err := testkit.Must(Read(path, silent)).Save(merged, new(zerolog.New(&log))); err != nil {
			t.Fatal(err)
		}
		if got := countsIn(t, merged); !reflect.DeepEqual(got, counts) {
			t.Errorf("got %+v, want %+v", got, counts)
		}
		if !strings.Contains(log.String(), "cannot lock") || !strings.Contains(log.String(), errno.Error()) {
			t.Errorf("the warning is %q", &log)
		}
	}
}

func TestRunDoesNotWriteAFileThatAMergeHasJustReplaced(t *testing.T) {
	lockWith(t, func(file *os.File) (bool, error) {
		testkit.Must(0, os.WriteFile(file.Name()+".new", nil, 0o600))
		if err := os.Rename(file.Name()+".new", file.Name()); err != nil {
			t.Skip("this system does not replace an open file: ", err)
		}
		return lock(file)
	})
	_, _, err := resume(t, nil, fixture(t, ".yaml"))
	testkit.Refused(t, err, "another run is writing")
}
