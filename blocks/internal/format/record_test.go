package format

import (
	"bytes"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
)

// record goes through the library's general encoder, which the product does not use.
func record(version int, kind string, index int64, shape []int64, samples string) string {
	data, _ := msgpack.Marshal([]any{"softflow", version, kind, index, shape, []byte(samples)})
	return string(data)
}

func TestRecords(t *testing.T) {
	frame := func(index int64) string { return record(1, "llrs", index, []int64{1, 2}, f32(2, 3)) }
	piece := func(index int64) string { return record(1, "llrs", index, []int64{2}, f32(2, 3)) }
	one, two := []float32{2, 3}, []float32{2, 3, 2, 3}
	for name, c := range map[string]struct {
		data             string
		values           []float32
		lost             int64
		warning, message string
	}{
		"in order":          {frame(0) + frame(1), two, 0, "", ""},
		"a gap":             {frame(0) + frame(4), two, 3, "3 frames missing, from index 1 to 3", ""},
		"joined late":       {frame(1 << 40), one, 1 << 40, "from index 0", ""},
		"repeated":          {frame(0) + frame(0), two, 0, "go back from index 1 to 0", ""},
		"a stream":          {piece(0) + piece(6), two, 4, "4 positions missing", ""},
		"frames lost":       {piece(0) + piece(5) + piece(7), []float32{2, 3, 3, 2, 3}, 3, "3 positions missing", "1 spare value"},
		"an endless index":  {frame(1 << 62), nil, 0, "", "no input is long enough"},
		"cut in its header": {frame(0) + frame(1)[:14], one, 0, "", "ends within record 2"},
		"cut in its name":   {frame(0) + frame(1)[:3], one, 0, "", "ends within record 2"},
		"cut in a sample":   {strings.TrimSuffix(frame(0), "\x40"), one[:1], 0, "", "ends within record 1"},
		"newer":             {record(3, "llrs", 0, nil, ""), nil, 0, "", "version 3"},
		"another kind":      {record(1, "symbols", 0, []int64{1}, f32(2)), nil, 0, "", `holds "symbols", but this block reads "llrs"`},
		"hard bits":         {record(1, "bits", 0, []int64{2}, "\x40"), []float32{1, -1}, 0, "", ""},
		"another length":    {record(1, "llrs", 0, []int64{2, 1}, f32(2, 3)), nil, 0, "", "frames of 1, but the flow takes frames of 2"},
		"wrong shape":       {record(1, "llrs", 0, []int64{3}, f32(2, 3)), nil, 0, "", "does not match"},
		"overflowing shape": {record(1, "llrs", 0, []int64{1 << 62, 4}, ""), nil, 0, "", "does not match"},
		"negative index":    {frame(-1), nil, 0, "", "-1 where a count should be"},
		"not a record":      {"\x81\xa1a\x01", nil, 0, "", "does not start as"},
	} {
		t.Run(name, func(t *testing.T) {
			got := read(t, c.data, Options{Format: Msgpack, Signal: framed(llrs, 2)})
			got.expect(t, c.values, c.message)
			if warnings := strings.Join(got.warnings, "\n"); got.lost != c.lost || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("lost %d and warned %q", got.lost, warnings)
			}
		})
	}
}

func TestARecordCannotClaimMemory(t *testing.T) {
	start := recordStart + "\x01"
	for _, data := range []string{
		start + "\xdb\xff\xff\xff\xff",
		start + "\xa4llrs\x00\xdd\xff\xff\xff\xff",
		start + "\xa4llrs\x00\x91\xce\x10\x00\x00\x00\xc6\x40\x00\x00\x00",
		start + "\xa4llrs\x00\x91\x01\xc6\xff\xff\xff\xff",
		start + strings.Repeat("\x91", 1<<16),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got := readFrom(strings.NewReader(data), Options{Format: Msgpack, Signal: llrs}, 8)
		runtime.ReadMemStats(&after)
		if taken := after.TotalAlloc - before.TotalAlloc; got.err == nil || taken > 4*bufferSize {
			t.Errorf("%.40q took %d bytes and gave %v", data, taken, got)
		}
	}
}

// The files in testdata were written by the first release, and must never change.
func TestRecordsOfVersion1(t *testing.T) {
	for name, c := range map[string]struct {
		signal graph.Signal
		values []float32
	}{
		"bits":    {framed(bits, 5), []float32{1, 0, 1, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 0, 1}},
		"llrs":    {llrs, []float32{1.5, -0.25, 0, inf, -7}},
		"symbols": {graph.Signal{Kind: graph.Symbols, Len: 1, Complex: true, Faded: true}, []float32{1, -1, 0.5, -0.75, 0.25, 2}},
	} {
		data, err := os.ReadFile("testdata/v1-" + name + ".msgpack")
		if err != nil {
			t.Fatal(err)
		}
		got := read(t, string(data), Options{Signal: c.signal})
		if got.expect(t, c.values, ""); got.warnings != nil {
			t.Errorf("%s: %v", name, got.warnings)
		}
	}
}

type datagrams struct{ sizes []int }

func (d *datagrams) Write(p []byte) (int, error) {
	if bytes.HasPrefix(p, []byte(recordStart)) {
		d.sizes = append(d.sizes, len(p))
	}
	return len(p), nil
}

func TestRecordsFitEthernet(t *testing.T) {
	var sent datagrams
	if err := NewWriter(&sent, Options{Known: shipped, Format: Msgpack, Signal: llrs, Datagrams: true}).Write(ends.Piece{Values: make([]float32, 1000)}); err != nil {
		t.Fatal(err)
	}
	if len(sent.sizes) != 3 || max(sent.sizes[0], sent.sizes[1]) > 1472 {
		t.Errorf("the records have %v bytes", sent.sizes)
	}
	if err := (Options{Known: shipped, Format: Msgpack, Signal: framed(llrs, 18444), Datagrams: true}).CheckWrite(); err == nil {
		t.Error("a frame larger than a datagram was accepted")
	}
}

func FuzzRecords(f *testing.F) {
	fuzz(f, Msgpack, record(1, "llrs", 0, []int64{2}, f32(2, 3)), record(1, "bits", 7, []int64{2, 3}, "\xa4"))
}
