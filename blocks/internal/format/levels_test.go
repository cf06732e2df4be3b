package format

import (
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/blocks/ends/npy"
	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
)

func TestLevelsInEveryFormat(t *testing.T) {
	const levels = "\x00\x07\x03\x04"
	want := []float32{3.5, -3.5, 0.5, -0.5}
	for f, data := range map[string]string{
		"": levels, U8: levels, S8: levels, S16: "\x00\x00\x07\x00\x03\x00\x04\x00",
		F32: f32(0, 7, 3, 4), CF32: f32(0, 7, 3, 4), Text: "0 7 3 4",
		Npy:     array(npy.Header{Type: scalar.U8, Shape: []int64{4}}, levels),
		Msgpack: written(t, Options{Format: Msgpack, Signal: llrs, Gain: 1}, []float32{0, 7, 3, 4}),
	} {
		t.Run(f, func(t *testing.T) {
			read(t, data, Options{Format: f, Signal: llrs, SoftBits: 3}).expect(t, want, "")
			read(t, data, Options{Format: f, Signal: llrs, SoftBits: 3, Gain: -2}).expect(t, testkit.Scaled(want, -2), "")
		})
	}
	recording := Options{Format: SigMF, Signal: llrs, SoftBits: 3}
	if err := describe(&recording, "a.sigmf-meta", strings.NewReader(`{"global": {"core:datatype": "ru8"}}`)); err != nil {
		t.Fatal(err)
	}
	read(t, levels, recording).expect(t, want, "")
}

func TestLevels(t *testing.T) {
	for name, c := range map[string]struct {
		data    string
		o       Options
		want    []float32
		message string
	}{
		"low ones are no hard bits": {"\x00\x01", Options{SoftBits: 2}, []float32{1.5, 0.5}, ""},
		"nor in an array":           {array(npy.Header{Type: scalar.U8, Shape: []int64{2}}, "\x00\x01"), Options{SoftBits: 2}, []float32{1.5, 0.5}, ""},
		"one bit":                   {"\x00\x01", Options{SoftBits: 1, Format: Bits}, []float32{0.5, -0.5}, ""},
		"a signed fallback":         {"\x00\xff", Options{SoftBits: 8, Fallback: S8}, []float32{127.5, -127.5}, ""},
		"more than a byte":          {"\xff\x03", Options{SoftBits: 10}, []float32{-511.5}, ""},
		"too high":                  {"\x00\x07\x08", Options{SoftBits: 3, Format: U8}, []float32{3.5, -3.5}, "value 0 of frame 1 (counting from 0; at byte 2) is 8, but the levels of soft_bits=3 run from 0 to 7; it needs soft_bits=4"},
		"negative":                  {"0 -1", Options{SoftBits: 3}, []float32{3.5}, "value 1 of frame 0 (counting from 0) is -1"},
		"infinite":                  {f32(inf), Options{SoftBits: 3, Format: F32}, nil, "check soft_bits and the format"},
		"records of bits":           {written(t, Options{Format: Msgpack, Signal: framed(bits, 2)}, []float32{0, 1}), Options{SoftBits: 3}, nil, "holds hard bits"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.o.Signal = llrs; c.message != "" {
				c.o.Signal.Len = 2
			}
			read(t, c.data, c.o).expect(t, c.want, c.message)
		})
	}
}

func TestFormatsWithoutRoomForLevels(t *testing.T) {
	for hint, o := range map[string]Options{
		"s8 cannot hold the levels 0 to 255": {Format: S8, SoftBits: 8, Signal: llrs},
		"u8 cannot hold the levels 0 to 511": {Format: U8, SoftBits: 9, Signal: llrs},
		"packed holds hard bits":             {Format: Packed, SoftBits: 3, Signal: llrs},
		"faded symbols":                      {Format: Msgpack, SoftBits: 3, Signal: graph.Signal{Kind: graph.Symbols, Faded: true}},
	} {
		o.Known = shipped
		testkit.Refused(t, o.CheckRead(), hint)
	}
}

func TestValuesOfOneSign(t *testing.T) {
	const levels = "\x07\x07\x07\x00\x00\x00\x00\x07\x00\x07\x07\x07"
	silence := strings.Repeat("\x00", 1024-1)
	for name, c := range map[string]struct {
		data   string
		o      Options
		advice string
	}{
		"levels as u8":     {levels, Options{Format: U8}, "the first 12 soft values are all of one sign"},
		"levels as s8":     {levels, Options{Format: S8}, "set soft_bits"},
		"negative":         {strings.Repeat("-2 ", 2000), Options{}, "the first 1024 soft values"},
		"too many bits":    {levels, Options{SoftBits: 4}, "both sides of 7.5"},
		"after silence":    {silence + silence + levels, Options{Format: S8}, "the first 12 soft values"},
		"the right bits":   {levels, Options{SoftBits: 3}, ""},
		"too few to tell":  {levels[:8], Options{Format: U8}, ""},
		"silence, then on": {silence + "\x07\xf9", Options{Format: S8}, ""},
	} {
		c.o.Signal = llrs
		got := read(t, c.data, c.o).warnings
		if len(got) != min(len(c.advice), 1) || !strings.Contains(strings.Join(got, ""), c.advice) {
			t.Errorf("%s: %q", name, got)
		}
	}
}
