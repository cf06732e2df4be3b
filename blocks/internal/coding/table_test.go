package coding

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/interleave"
)

func numpyTable() string {
	const header = "{'descr': '<i8', 'fortran_order': False, 'shape': (4,), }\n"
	file := append([]byte("\x93NUMPY\x01\x00"), byte(len(header)), 0)
	return string(testkit.Must(binary.Append(append(file, header...), binary.LittleEndian, []int64{2, 0, 3, 1})))
}

var savedTables = map[string]string{
	"a column":           "2\n0\n3\n1\n",
	"a row":              "2 0\t3  1",
	"counted from 1":     "3,1,4,2",
	"a spreadsheet":      "\ufeff\"2\";\"0\";\r\n\r\n\"3\";\"1\";\r\n",
	"an old Macintosh":   "# pi\r2\r0\r3\r1",
	"UTF-16":             "\xff\xfe2\x00\r\x00\n\x000\x00 \x003\x00 \x001\x00",
	"numpy.savetxt":      "# pi\n2.000000000000000000e+00\n0.0e+00\n3.0\n1.\n",
	"a list":             "[2, 0, 3, 1]",
	"MATLAB":             "% from 1\npi = [3 1 4 2];",
	"an initialiser":     "int pi[4] = {\n2, 0, 3, 1,\n};",
	"a title and header": "Interleaver, K = 4\n\nposition\n2\n0\n3\n1\n",
	"numpy.save":         numpyTable(),
}

func TestTablesAreReadAsPeopleSaveThem(t *testing.T) {
	for name, text := range savedTables {
		if table, err := parseTable(strings.NewReader(text), 4); err != nil || !slices.Equal(table, []int32{2, 0, 3, 1}) {
			t.Errorf("%s is read as %v, %v", name, table, err)
		}
	}
}

var wrongTables = map[string]string{
	"":                    "has 0 entries, but a frame has 4",
	"0,2\n1,0\n2,3\n3,1":  "has 8 entries",
	"2\n0\nthree\n1":      `line 3: "three" is not a number`,
	"NaN 0 3 1":           `line 1: "NaN"`,
	"2 0 3 1.5":           "entry 3 is 1.5",
	"2 0 3 1e10":          "entry 3 is 1e+10",
	"2 0 2 1":             "entries 0 and 2 are both 2",
	"2 0 4 1":             "entry 2 is 4",
	"2\n0\n3\n1\ntotal 6": `line 5: "total"`,

	"K = 4\npi,note\n2,a\n0,b\n3,c\n1,d": `line 3 was taken for a heading, since "a" is not a number`,
	"a 2\nb 0\nc 3\nd 1":                 `line 1 was taken for a heading, since "a"`,
	"pi\nn/a\n0\n3\n1":                   `line 2 was taken for a heading, since "n/a"`,
	"pi\n2\n#N/A\n3\n1":                  `line 3: "#N/A" is not a number`,
	"2,0\n#DIV/0!,1":                     `line 2: "#DIV/0!"`,
	"pi\n2\n\"\"\n3\n1":                  "line 3 has an empty cell",
	"2\n0,,1":                            "line 2 has an empty cell",
	"pi\n2\n0\n3\n0.5":                   "line 5: entry 3 is 0.5",
	"pi\n2\n0\n2\n1":                     "line 4: counting from 0, ",
}

func TestWrongTablesAreRefused(t *testing.T) {
	for text, hint := range wrongTables {
		_, err := parseTable(strings.NewReader(text), 4)
		testkit.Refused(t, err, hint)
	}
	dir := t.TempDir()
	huge := filepath.Join(dir, "huge")
	testkit.Must(0, os.WriteFile(huge, make([]byte, 2<<20), 0o600))
	for path, hint := range map[string]string{"": "path is missing", dir: "not a regular file", huge: "far more than", huge + "2": "huge2"} {
		_, err := readTable(path, 4)
		testkit.Refused(t, err, hint)
	}
}

func FuzzParseTable(f *testing.F) {
	for _, text := range savedTables {
		f.Add([]byte(text))
	}
	for text := range wrongTables {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		if table, err := parseTable(bytes.NewReader(file), 4); err == nil && (len(table) != 4 || interleave.Check(table) != nil) {
			t.Fatalf("%q is read as %v", file, table)
		}
	})
}

func TestRecentTablesAreSharedAndOldOnesDropped(t *testing.T) {
	var cache tableCache
	get := func(n int) *int32 { return &testkit.Must(cache.get("s-random", n))[0] }
	first := get(100)
	if get(101) == first || get(100) != first {
		t.Error("a table is not kept by its size")
	}
	for n := range 10 {
		get(200 + n)
	}
	if get(100) == first {
		t.Error("a table is kept for ever")
	}
}
