package ends_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/gostreams"
)

const attributeRelay = `
version: 1
vars: {in: "-", out: "-", in_format: "", out_format: "", length: 2, position: off, take: "", store: off, lines: "", as: ""}
blocks:
  read:  {type: read_bits, path: $in, format: $in_format, length: $length, position: $position, attributes: $take, latency: 1ms}
  write: {type: write, path: $out, format: $out_format, attributes: $store, attributes_path: $lines, attributes_format: $as}
edges: [read -> write]
`

const checked = `
version: 1
vars: {store: off}
blocks:
  read:  {type: read_bits, length: 25, position: on}
  check: {type: crc_check, crc: lte-24a}
  write: {type: write, format: msgpack, attributes: $store}
edges: [read -> check, check.out -> write]
`

func TestAttributesPassThroughRecords(t *testing.T) {
	// A frame of zeros passes this CRC, and one with a single 1 does not.
	var bits, csv, json, messages strings.Builder
	csv.WriteString("frame,failed,position\n")
	for i := range 100 {
		failed := i % 3 / 2
		fmt.Fprint(&bits, failed, strings.Repeat("0", 24), "\n")
		fmt.Fprintf(&messages, "%d\n", failed)
		fmt.Fprintf(&csv, "%d,%d,%d\n", i, failed, 25*i)
		fmt.Fprintf(&json, `{"frame":%d,"failed":%v,"position":%d}`+"\n", i, failed == 1, 25*i)
	}
	records := through(t, checked, bits.String(), "store=on")
	for name, want := range map[string]string{"a.csv": csv.String(), "a.log": csv.String(), "a.JSONL": json.String()} {
		for _, in := range []io.Reader{strings.NewReader(records), iotest.OneByteReader(strings.NewReader(records))} {
			lines := filepath.Join(t.TempDir(), name)
			start(t, attributeRelay, in, nil, "length=1", "take=failed, position", "out_format=text", "lines="+lines).expect("").gave(messages.String())
			same(t, content(lines), want)
		}
	}
	same(t, through(t, attributeRelay, records, "length=1", "take=failed : BOOL position", "out="+os.DevNull, "lines=-", "as=json"), json.String())

	// Unless they are asked for, records are of version 1, whatever the frames carry.
	plain := through(t, attributeRelay, messages.String(), "in="+file(t, "m.txt", messages.String()), "length=1", "out_format=msgpack")
	if got := through(t, checked, bits.String()); got != plain || !strings.HasPrefix(got, "\x96\xa8softflow\x01") {
		t.Errorf("got %.40q", got)
	}
}

func TestAPositionCountsWhatWasLost(t *testing.T) {
	record := func(index byte) string {
		return "\x96\xa8softflow\x01\xa4bits" + string(index) + "\x92\x01\x02\xc4\x01\x80"
	}
	got := through(t, attributeRelay, record(0)+record(7)+record(8)+record(2), "position=on", "out="+os.DevNull, "lines=-")
	same(t, got, "frame,position\n0,0\n1,14\n2,16\n3,4\n")
}

func TestLinesKeepUpWithTheirOutput(t *testing.T) {
	lines := file(t, "a.csv", "old")
	start(t, attributeRelay, strings.NewReader("2"), nil, "position=on", "lines="+lines).expect("not a bit")
	same(t, content(lines), "old")
	start(t, attributeRelay, strings.NewReader("10 01 12"), nil, "position=on", "out_format=text", "lines="+lines).expect("not a bit").gave("1 0\n0 1\n")
	same(t, content(lines), "frame,position\n0,0\n1,2\n")
	start(t, attributeRelay, strings.NewReader(""), nil, "position=on", "lines="+lines).expect("")
	same(t, content(lines), "frame,position\n")

	out := file(t, "out.bits", "old")
	start(t, attributeRelay, strings.NewReader("10"), nil, "position=on", "out="+out, "lines="+filepath.Join(lines, "x")).expect("cannot write")
	start(t, attributeRelay, strings.NewReader("10"), nil, "out="+out, "lines="+lines).expect("its frames have no attributes")
	start(t, attributeRelay, strings.NewReader("10"), nil, "out="+out, "take=frame").expect("text cannot hold the attributes")
	same(t, content(out), "old")
}

func TestMistakesWithAttributes(t *testing.T) {
	for vars, message := range map[string]string{
		"length=0 position=on":        "position=on): only frames have attributes",
		"length=0 take=failed":        "take=failed): only frames have attributes",
		"length=0 lines=a.csv":        "lines=a.csv): only frames have attributes",
		"length=0 store=on out=a.mpk": "store=on): only frames have attributes",
		"store=on out=a.npy":          "npy cannot hold the attributes of frames; msgpack can",
		"take=failed in=a.bits":       "bits cannot hold the attributes",
		"take=a,a":                    "a is named twice",
		"take=a:flot":                 `did you mean "float"`,
		"take=a=b":                    `"a=b" cannot name`,
		"take=position position=on":   "leave out one of the two",
		"lines=-":                     "already uses that standard stream",
		"in=a.csv lines=a.csv":        "both an input and an output",
		"out=a.csv lines=a.csv":       "also writes a.csv",
		"lines=udp://:1?whole":        "would spoil csv",
		"take=frame lines=a.csv":      "no attribute may have that name",
		"position=on store=on out_format=msgpack out=udp://:1?size=70": "needs datagrams of at least 93 bytes",
	} {
		_, err := flowtest.Compile(attributeRelay, strings.Fields(vars)...)
		testkit.Refused(t, err, message)
	}
}

func TestAttributesInAPipeline(t *testing.T) {
	lines := filepath.Join(t.TempDir(), "a.csv")
	f := testkit.Must(gostreams.New(t.Context(), testkit.Must(flowtest.Compile(attributeRelay, "position=on", "lines="+lines)), runtime.Options{}))
	go func() {
		f.In() <- []byte{1, 0, 1}
		f.In() <- []byte{1}
		close(f.In())
	}()
	var frames []any
	for frame := range f.Out() {
		frames = append(frames, frame)
	}
	testkit.Must(f.Wait())
	same(t, fmt.Sprint(frames), "[[1 0] [1 1]]")
	same(t, content(lines), "frame,position\n0,0\n1,2\n")
}
