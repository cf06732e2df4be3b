package receive_test

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

const syncLines = `
version: 1
vars: {out: "", format: bits}
blocks:
  read:  {type: read_bits, format: $format}
  sync:  {type: frame_sync, bytes: 2}
  write: {type: write, path: $out, attributes_path: "-"}
edges: [read -> sync -> write]
`

func attributeLines(t *testing.T, in io.Reader, format string) string {
	t.Helper()
	var out strings.Builder
	flowtest.Run(t, syncLines, runtime.Options{Stdin: in, Stdout: &out}, "out="+os.DevNull, "format="+format)
	return out.String()
}

var syncMarker = testkit.Bits("0x1acffc1d")

func TestSyncSaysWhereEachFrameLay(t *testing.T) {
	stream, want := make([]byte, 13), "frame,position,flywheel\n"
	for i := range 150 {
		marker, flywheel := syncMarker, 0
		if i%7 == 3 || i%21 == 4 {
			marker, flywheel = make([]byte, 32), 1
		}
		if i == 70 { // the lock is lost, and found again
			stream = append(stream, make([]byte, 1001)...)
		}
		stream = append(stream, marker...)
		want += fmt.Sprintf("%d,%d,%d\n", i, len(stream), flywheel)
		stream = append(stream, testkit.RandomBits(uint64(i), 16)...)
	}
	for _, size := range []int{1, 47, 1000, len(stream)} {
		var parts []io.Reader
		for part := range slices.Chunk(stream, size) {
			parts = append(parts, bytes.NewReader(part))
		}
		if got := attributeLines(t, io.MultiReader(parts...), "bits"); got != want {
			t.Errorf("reads of %d give\n%s", size, got)
		}
	}
}

func TestASyncPositionCountsWhatWasLost(t *testing.T) {
	var records []byte
	for _, index := range []int{0, 8000} {
		records = append(records, testkit.Must(msgpack.Marshal([]any{"softflow", 1, "bits", index, []int{56}, []byte("\x00\x1a\xcf\xfc\x1d\x12\x34")}))...)
	}
	if got := attributeLines(t, iotest.HalfReader(bytes.NewReader(records)), "msgpack"); got != "frame,position,flywheel\n0,40,0\n1,8040,0\n" {
		t.Error(got)
	}
}
