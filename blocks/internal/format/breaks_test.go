package format

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

// lossy gives all but the bytes from one index up to another.
type lossy struct {
	before, after io.Reader
	missing       int
}

func without(data string, from, to int) *lossy {
	return &lossy{strings.NewReader(data[:from]), strings.NewReader(data[to:]), to - from}
}

func (l *lossy) Read(p []byte) (int, error) {
	n, err := l.before.Read(p)
	if err == io.EOF && l.after != nil {
		l.before, l.after = l.after, nil
		return 0, ends.Loss{Bytes: int64(l.missing)}
	}
	return n, err
}

func counting(from, to int) (values []float32) {
	for i := from; i < to; i++ {
		values = append(values, float32(i))
	}
	return values
}

func TestReadingGoesOnAtAPeriodAfterAnyLoss(t *testing.T) {
	const values, size, period = 24, 4, 3
	data := f32(counting(0, values)...)
	for _, signal := range []graph.Signal{{Kind: graph.LLRs, Streams: 1, Period: period}, framed(llrs, period)} {
		for from := 1; from < len(data)/2; from++ {
			for to := from + 1; to < len(data)-period*size; to++ {
				next := (to + period*size - 1) / (period * size) * period
				got := readFrom(without(data, from, to), Options{Format: F32, Signal: signal}, 8)
				if got.err != nil || !slices.Equal(got.values, slices.Concat(counting(0, from/size), counting(next, values))) ||
					fmt.Sprint(got.breaks) != fmt.Sprint([][2]int{{from / size, next}}) {
					t.Fatalf("%v without the bytes from %d to %d: %v", signal, from, to, got)
				}
			}
		}
	}
}

func TestALossInPackedBitsAndInText(t *testing.T) {
	got := readFrom(without("\xff\x00\x0f\xff", 1, 2), Options{Format: Packed, Signal: framed(bits, 10)}, 8)
	if !slices.Equal(got.values, slices.Repeat([]float32{1}, 8+12)) || fmt.Sprint(got.breaks) != "[[8 20]]" {
		t.Error(got)
	}
	got = readFrom(without("1.5 2.5 3.5 4.5\n", 6, 9), Options{Format: Text, Signal: llrs}, 8)
	if got.err == nil || !strings.Contains(got.err.Error(), "use a raw format or msgpack") || slices.Contains(got.values, 2) {
		t.Error(got)
	}
}

func TestRecordsCarryABreak(t *testing.T) {
	var records strings.Builder
	o := Options{Known: shipped, Format: Msgpack, Gain: 1, Signal: graph.Signal{Kind: graph.LLRs, Streams: 1, Period: 4}}
	w := NewWriter(&records, o)
	for _, span := range [][2]int{{0, 5}, {9, 14}, {0, 3}} {
		testkit.Must(0, w.Write(ends.Piece{Values: counting(span[0], span[1]), Start: true, Position: int64(span[0])}))
	}
	got := read(t, records.String(), o)
	if got.expect(t, slices.Concat(counting(0, 5), counting(12, 14), counting(0, 3)), ""); fmt.Sprint(got.breaks, got.lost) != "[[5 12] [7 0]] 4" {
		t.Error(got)
	}
}

func TestGapsBetweenSigMFCaptures(t *testing.T) {
	for name, c := range map[string]struct {
		global, captures string
		values           []float32
		breaks, warning  string
	}{
		"none":           {"", `{"core:sample_start": 0, "core:global_index": 100}, {"core:sample_start": 2, "core:global_index": 102}`, counting(2, 10), "[]", ""},
		"a gap":          {"", `{"core:sample_start": 0, "core:global_index": 100}, {"core:sample_start": 2, "core:global_index": 107}`, []float32{2, 3, 4, 5, 8, 9}, "[[4 16]]", "5 samples missing before sample 2"},
		"a first index":  {"", `{"core:sample_start": 0}, {"core:sample_start": 2, "core:global_index": 4}`, counting(2, 10), "[[4 8]]", "2 samples missing"},
		"from an offset": {`, "core:offset": 50`, `{"core:sample_start": 50}, {"core:sample_start": 52, "core:global_index": 54}`, counting(2, 10), "[[4 8]]", "2 samples missing"},
		"a new start":    {"", `{"core:sample_start": 0, "core:global_index": 9}, {"core:sample_start": 2, "core:global_index": 0}`, counting(2, 10), "[[4 0]]", "goes back by 11"},
	} {
		o := Options{Format: SigMF, Signal: graph.Signal{Kind: graph.LLRs, Streams: 1, Period: 4}}
		testkit.Must(0, describe(&o, "a.sigmf-meta", strings.NewReader(strings.Replace(metadata("ci8", c.global), `{"core:sample_start": 0}`, c.captures, 1))))
		got := read(t, "\x02\x03\x04\x05\x06\x07\x08\x09", o)
		warned := slices.ContainsFunc(got.warnings, func(w string) bool { return strings.Contains(w, c.warning) })
		if got.expect(t, c.values, ""); fmt.Sprint(got.breaks) != c.breaks || c.warning != "" && !warned {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestASigMFDatasetMayNameItsOwnFile(t *testing.T) {
	for dataset, own := range map[string]bool{"pass.sigmf-data": true, "./pass.sigmf-data": true, "other.sigmf-data": false, "pass.bin": false} {
		o := Options{Format: SigMF, Signal: llrs}
		if err := describe(&o, "in/pass.sigmf-meta", strings.NewReader(metadata("ri8", `, "core:dataset": "`+dataset+`"`))); (err == nil) != own {
			t.Errorf("%s: %v", dataset, err)
		}
	}
}
