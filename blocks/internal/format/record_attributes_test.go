package format

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/vmihailenco/msgpack/v5"
	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

var (
	position = graph.Attribute{Name: "position", Type: graph.Int}
	failed   = graph.Attribute{Name: "failed", Type: graph.Bool}
	snr      = graph.Attribute{Name: "snr", Type: graph.Float}
)

type lists = map[string][]any

// attributed is a record of version 2, made by the library's general encoder.
func attributed(index int64, shape []int64, attributes lists, samples string) string {
	return string(testkit.Must(msgpack.Marshal([]any{"softflow", 2, "llrs", index, shape, []any{attributes, []byte(samples)}})))
}

func TestReadingRecordsOfVersion2(t *testing.T) {
	pair, both := []int64{2, 1}, f32(2, -3)
	good := lists{"failed": {true, 0}, "other": {1, 2}, "position": {uint64(1 << 40), -7.0}}
	for name, c := range map[string]struct {
		data, attributes, message string
	}{
		"good":          {attributed(0, pair, good, both), "[1.099511627776e+12 1 -7 0]", ""},
		"after a gap":   {attributed(5, pair, good, both), "[1.099511627776e+12 1 -7 0]", ""},
		"cut short":     {strings.TrimSuffix(attributed(0, pair, good, both), "\xc0"), "[1.099511627776e+12 1]", "ends within record 1"},
		"version 1":     {record(1, "llrs", 0, pair, both), "[]", "holds no attributes; write it with attributes: on"},
		"one is absent": {attributed(0, pair, lists{"position": {1, 2}}, both), "[]", `no attribute failed, only "position"`},
		"too few":       {attributed(0, pair, lists{"failed": {true}}, both), "[]", `2 frames, but 1 values of the attribute "failed"`},
		"no integer":    {attributed(0, pair, lists{"position": {1, 2.5}}, both), "[]", "write position:float"},
		"no boolean":    {attributed(0, pair, lists{"failed": {1, 2}}, both), "[]", "the attribute failed is 2"},
		"nil":           {attributed(0, pair, lists{"other": {1, nil}}, both), "[]", "neither a number nor a boolean"},
		"a stream":      {attributed(0, []int64{2}, good, both), "[]", "which is for frames"},
		"many frames":   {attributed(0, []int64{1 << 28, 1}, good, both), "[]", "the limit is 4096"},
		"a long name":   {attributed(0, pair, lists{strings.Repeat("a", 65): {1, 2}}, both), "[]", "the limit is 64"},
		"another":       {f32(2, -3), "[]", "f32 cannot hold the attributes of frames; msgpack can"},
	} {
		got := read(t, c.data, Options{Signal: framed(llrs, 1), Attributes: []graph.Attribute{position, failed}})
		if fmt.Sprint(got.attributes) != c.attributes || (got.err == nil) != (c.message == "") || got.err != nil && !strings.Contains(got.err.Error(), c.message) {
			t.Errorf("%s gives %v", name, got)
		}
	}
	read(t, attributed(0, pair, good, both)+record(1, "llrs", 2, pair, both), Options{Signal: llrs}).expect(t, []float32{2, -3, 2, -3}, "")
}

// The file must never change. Python's struct module made it, from the manual's table.
func TestTheStoredRecordOfVersion2(t *testing.T) {
	stored := string(testkit.Must(os.ReadFile("testdata/v2-bits.msgpack")))
	o := Options{Known: shipped, Format: Msgpack, Signal: framed(bits, 3), Attributes: []graph.Attribute{position, failed, snr}}
	values, attributes := []float32{1, 0, 1, 0, 1, 1}, []float64{32, 0, 1.5, 300, 1, -0.25}
	if got := read(t, stored, o); got.err != nil || !slices.Equal(got.values, values) || !slices.Equal(got.attributes, attributes) {
		t.Errorf("it gives %v", got)
	}
	var out strings.Builder
	if err := NewWriter(&out, o).Write(ends.Piece{Values: values, Attributes: attributes}); err != nil || out.String() != stored {
		t.Errorf("the writer gives %q and %v", out.String(), err)
	}
	read(t, stored, Options{Signal: framed(llrs, 3)}).expect(t, []float32{-1, 1, -1, 1, -1, -1}, "")
}

func TestAttributesComeBackFromDatagramsOfAnySize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := Options{
			Known: shipped, Format: Msgpack, Gain: 1, Attributes: []graph.Attribute{snr, position, failed},
			Signal:    framed(rapid.SampledFrom([]graph.Signal{bits, llrs}).Draw(t, "signal"), rapid.IntRange(1, 20).Draw(t, "length")),
			Datagrams: true, DatagramSize: rapid.IntRange(0, 500).Draw(t, "size"),
		}
		if err := o.CheckWrite(); err != nil {
			if o.DatagramSize == 0 || o.DatagramSize > 250 {
				t.Fatal(err)
			}
			return
		}
		var p ends.Piece
		for range rapid.IntRange(1, 70).Draw(t, "frames") {
			p.Values = append(p.Values, rapid.SliceOfN(rapid.SampledFrom([]float32{0, 1}), o.Signal.Len, o.Signal.Len).Draw(t, "values")...)
			p.Attributes = append(p.Attributes, rapid.Float64().Draw(t, "snr"), math.Ldexp(-1, rapid.IntRange(0, 62).Draw(t, "position")), float64(len(p.Values)%2))
		}
		var sent datagrams
		var all bytes.Buffer
		testkit.Must(0, NewWriter(io.MultiWriter(&sent, &all), o).Write(p))
		if got := read(t, all.String(), o); got.err != nil || !slices.Equal(got.values, p.Values) || !slices.Equal(got.attributes, p.Attributes) {
			t.Fatalf("got %v", got)
		}
		if slices.Max(sent.sizes) > cmp.Or(o.DatagramSize, 1472) {
			t.Fatalf("the records have %v bytes", sent.sizes)
		}
	})
}

func TestAttributesAllocateNothingInSteadyState(t *testing.T) {
	o := Options{Known: shipped, Format: Msgpack, Signal: framed(bits, 8), Attributes: []graph.Attribute{position, failed, snr}}
	var pipe bytes.Buffer
	w, r := NewWriter(&pipe, o), NewReader(&pipe, o)
	p := ends.Piece{Values: make([]float32, 8*32), Attributes: slices.Repeat([]float64{1e6, 1, 0.5}, 32)}
	if allocs := testing.AllocsPerRun(20, func() {
		if testkit.Must(0, w.Write(p)); testkit.Must(r.Read(p.Values)) != len(p.Values) || len(r.FrameAttributes()) != len(p.Attributes) {
			t.Fatal("the batch did not come back")
		}
	}); allocs > 0 {
		t.Errorf("a batch allocates %v times", allocs)
	}
}

func FuzzAttributes(f *testing.F) {
	f.Add(attributed(0, []int64{2, 1}, lists{"failed": {true, 0}, "snr": {1, 2.5}}, f32(2, -3)))
	f.Fuzz(func(t *testing.T, data string) {
		got := read(t, data, Options{Format: Msgpack, Signal: framed(llrs, 1), Attributes: []graph.Attribute{failed}})
		if len(got.attributes) < len(got.values) || got.err == nil && len(got.attributes) != len(got.values) {
			t.Fatalf("got %v", got)
		}
	})
}
