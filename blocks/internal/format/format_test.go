package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/ends/npy"
	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/bridge"
)

var (
	bits    = graph.Signal{Kind: graph.Bits}
	llrs    = graph.Signal{Kind: graph.LLRs}
	shipped = ends.Set{Formats: Shipped()}
	inf     = float32(math.Inf(1))
)

func framed(s graph.Signal, length int) graph.Signal {
	s.Len = length
	return s
}

type outcome struct {
	values     []float32
	attributes []float64
	warnings   []string
	lost       int64
	breaks     [][2]int64 // the values before each, and the position after it
	err        error
}

func (o outcome) String() string {
	return fmt.Sprint(o.values, o.attributes, o.warnings, o.lost, o.breaks, o.err)
}

func readFrom(in io.Reader, o Options, room int) (got outcome) {
	o.Warn = func(message string) { got.warnings = append(got.warnings, message) }
	o.Lost = func(count int64) { got.lost += count }
	if pick := o.samples; pick != nil { // as if the recording had been opened with these two
		o.samples = func(file io.Reader) io.Reader {
			d := pick(file).(*datasetReader)
			d.Input = o.input()
			return d
		}
	}
	if o.Known.Formats == nil {
		o.Known = shipped
	}
	if o.Gain == 0 {
		o.Gain = 1
	}
	r, buf := NewReader(in, o), make([]float32, room)
	for {
		n, err := r.Read(buf)
		got.attributes = append(got.attributes, r.FrameAttributes()...)
		if got.values = append(got.values, buf[:n]...); errors.Is(err, ErrBreak) {
			got.breaks = append(got.breaks, [2]int64{int64(len(got.values)), r.Position()})
		} else if err != nil {
			got.err = r.Finish(err)
			return got
		}
	}
}

// read also holds every input to this: the sizes of reads change nothing.
func read(t rapid.TB, data string, o Options) outcome {
	t.Helper()
	whole := readFrom(strings.NewReader(data), o, 4096)
	single := readFrom(iotest.DataErrReader(iotest.OneByteReader(strings.NewReader(data))), o, 8)
	if whole.String() != single.String() {
		t.Fatalf("%.80q read whole gives\n%.300v\nand a byte at a time\n%.300v", data, whole, single)
	}
	return whole
}

func (o outcome) expect(t *testing.T, values []float32, message string) {
	t.Helper()
	if !slices.Equal(o.values, values) {
		t.Errorf("got %v, want %v", o.values, values)
	}
	if (o.err == nil) != (message == "") || o.err != nil && !strings.Contains(o.err.Error(), message) {
		t.Errorf("got the error %v, want %q", o.err, message)
	}
}

func written(t rapid.TB, o Options, pieces ...[]float32) string {
	t.Helper()
	var out bytes.Buffer
	if o.Known.Formats == nil {
		o.Known = shipped
	}
	if o.Gain == 0 {
		o.Gain = 1
	}
	w := NewWriter(&out, o)
	for _, piece := range pieces {
		if err := w.Write(ends.Piece{Values: slices.Clone(piece)}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func f32(values ...float32) string { return string(scalar.AppendFloat32(nil, values)) }

func array(h npy.Header, data string) string { return string(h.Bytes()) + data }

func TestRead(t *testing.T) {
	nan := float32(math.NaN())
	matrix := func(shape ...int64) npy.Header { return npy.Header{Type: scalar.S8, Shape: shape} }
	complexes := array(npy.Header{Type: scalar.F32, Complex: true, Shape: []int64{1}}, f32(1, -2))
	for name, c := range map[string]struct {
		Options
		data    string
		values  []float32
		message string
	}{
		"bits":              {Options{Format: Bits, Signal: bits}, "\x01\x00\x01", []float32{1, 0, 1}, ""},
		"packed":            {Options{Format: Packed, Signal: bits}, "\xb1", []float32{1, 0, 1, 1, 0, 0, 0, 1}, ""},
		"padded":            {Options{Format: Packed, Signal: framed(bits, 5)}, "\xb0", []float32{1, 0, 1, 1, 0, 0, 0, 0}, ""},
		"not padding":       {Options{Format: Packed, Signal: framed(bits, 5)}, "\xb1", []float32{1, 0, 1, 1, 0, 0, 0, 1}, "(3 bits)"},
		"bits as LLRs":      {Options{Format: Bits, Signal: llrs, Gain: 3}, "\x01\x00", []float32{-3, 3}, ""},
		"s8":                {Options{Format: S8, Signal: llrs}, "\x7f\x80\x00", []float32{127, -128, 0}, ""},
		"s8, positive 1":    {Options{Format: S8, Signal: llrs, Gain: -2}, "\x80\x05", []float32{256, -10}, ""},
		"s16":               {Options{Format: S16, Signal: llrs}, "\x00\x80\x02\x01", []float32{-32768, 258}, ""},
		"u8":                {Options{Format: U8, Signal: llrs}, "\x00\xff\x7f\x80", []float32{127.5, -127.5, 0.5, -0.5}, ""},
		"f32":               {Options{Format: F32, Signal: llrs}, "\x00\x00\xc0\x3f\x00\x00\x80\xff", []float32{1.5, -inf}, ""},
		"empty":             {Options{Format: F32, Signal: framed(llrs, 3)}, "", nil, ""},
		"digits as bits":    {Options{Format: Bits, Signal: bits}, "0110", nil, "may be text"},
		"packed as bits":    {Options{Format: Bits, Signal: bits}, "\x01\x9c", []float32{1}, "value 1 (counting from 0; at byte 1) is 156"},
		"NaN":               {Options{Format: F32, Signal: framed(llrs, 2)}, f32(2, 3, 4, nan, 5), []float32{2, 3, 4}, "value 1 of frame 1 (counting from 0; at byte 12) is NaN"},
		"infinite symbol":   {Options{Format: F32, Signal: graph.Signal{Kind: graph.Symbols}}, f32(inf), nil, "is +Inf"},
		"part of a sample":  {Options{Format: F32, Signal: llrs}, f32(2) + "abc", []float32{2}, "3 spare bytes after 1 whole sample"},
		"half a symbol":     {Options{Format: CF32, Signal: graph.Signal{Kind: graph.Symbols, Complex: true}}, f32(2), []float32{2}, "4 spare bytes"},
		"part of a frame":   {Options{Format: S16, Signal: framed(llrs, 2)}, "\x02\x00\x03\x00\x04\x00\x05", []float32{2, 3, 4}, "3 spare bytes after 1 whole frame"},
		"packed, spare":     {Options{Format: Packed, Signal: framed(bits, 16)}, "\x00", make([]float32, 8), "1 spare byte (8 bits)"},
		"text, spare":       {Options{Format: Text, Signal: framed(llrs, 2)}, "2 3 4", []float32{2, 3, 4}, "1 spare value"},
		"guessed f32":       {Options{Signal: llrs}, f32(2, -3), []float32{2, -3}, ""},
		"guessed wrongly":   {Options{Signal: llrs}, "\x01\xff\xff\xff", nil, "taken for f32"},
		"guessed bits":      {Options{Signal: bits}, "\x01", []float32{1}, ""},
		"guessed text":      {Options{Signal: bits}, "0 1 1\n", []float32{0, 1, 1}, ""},
		"guessed UTF-16":    {Options{Signal: llrs}, "\xff\xfe-\x002\x00\r\x00\n\x00", []float32{-2}, ""},
		"guessed, minus":    {Options{Signal: llrs}, "−2 −3", []float32{-2, -3}, ""},
		"gzip":              {Options{Signal: llrs}, "\x1f\x8b\x08\x00", nil, "compressed with gzip"},
		"xz":                {Options{Signal: llrs}, "\xfd7zXZ\x00\x00\x04", nil, "compressed with xz"},
		"zstd":              {Options{Signal: llrs}, "\x28\xb5\x2f\xfd", nil, "compressed with zstd"},
		"npy as f32":        {Options{Format: F32, Signal: llrs}, complexes, nil, "is npy, not f32"},
		"guessed npy":       {Options{Signal: llrs}, array(matrix(1), "\xfe"), []float32{-2}, ""},
		"npy, complex":      {Options{Format: Npy, Signal: llrs}, complexes, []float32{1, -2}, ""},
		"npy, not real":     {Options{Format: Npy, Signal: graph.Signal{Kind: graph.Symbols}}, complexes, nil, "complex: on"},
		"npy, Fortran":      {Options{Format: Npy, Signal: framed(llrs, 3)}, array(npy.Header{Type: scalar.S8, Fortran: true, Shape: []int64{2, 3}}, "\x01\x04\x02\x05\x03\x06"), []float32{1, 2, 3, 4, 5, 6}, ""},
		"npy, big-endian":   {Options{Format: Npy, Signal: llrs}, array(npy.Header{Type: scalar.Type{Kind: scalar.Float, Size: 8, BigEndian: true}, Shape: []int64{1}}, "\xc0\x04\x00\x00\x00\x00\x00\x00"), []float32{-2.5}, ""},
		"npy, appended":     {Options{Format: Npy, Signal: llrs}, array(matrix(1), "\x02") + array(matrix(0), "") + complexes, []float32{2, 1, -2}, ""},
		"npy, a column":     {Options{Format: Npy, Signal: framed(llrs, 2)}, array(matrix(2, 1), "\x02\x03"), []float32{2, 3}, ""},
		"npy, steps":        {Options{Format: Npy, Signal: framed(llrs, 4)}, array(matrix(2, 2), "\x02\x03\x04\x05"), []float32{2, 3, 4, 5}, ""},
		"npy, transposed":   {Options{Format: Npy, Signal: framed(llrs, 4)}, array(matrix(4, 2), "12345678"), nil, "transpose"},
		"npy, other frames": {Options{Format: Npy, Signal: framed(llrs, 4)}, array(matrix(2, 6), "123456789012"), nil, "a frame has 4 values"},
		"npy, cut short":    {Options{Format: Npy, Signal: llrs}, array(matrix(3), "\x02"), []float32{2}, "lacks 2 values"},
		"npy, and more":     {Options{Format: Npy, Signal: llrs}, array(matrix(1), "\x02x"), []float32{2}, "spare bytes follow"},
		"npy, empty file":   {Options{Format: Npy, Signal: llrs}, "", nil, "ends before its npy header"},
		"npy, not bits":     {Options{Format: Npy, Signal: bits}, array(matrix(2), "\x01\xff"), []float32{1}, "is -1, not a bit"},
	} {
		t.Run(name, func(t *testing.T) { read(t, c.data, c.Options).expect(t, c.values, c.message) })
	}
}

func TestWrite(t *testing.T) {
	soft := []float32{0, 0.2, -0.2, 2.5, 1e9, -inf}
	for _, c := range []struct {
		Options
		values []float32
		want   string
	}{
		{Options{Format: Bits, Signal: bits}, []float32{1, 0}, "\x01\x00"},
		{Options{Format: Packed, Signal: bits}, []float32{1, 0, 1, 1, 0, 0, 0, 1, 1}, "\xb1\x80"},
		{Options{Format: Text, Signal: framed(bits, 2)}, []float32{1, 0, 0, 1}, "1 0\n0 1\n"},
		{Options{Format: F32, Signal: bits}, []float32{0, 1}, f32(1, -1)},
		{Options{Format: S8, Signal: bits, Gain: -100}, []float32{0, 1}, "\x9c\x64"},
		{Options{Format: U8, Signal: bits}, []float32{0, 1}, "\x00\xff"},
		{Options{Format: Text, Signal: llrs}, soft, "0\n0.2\n-0.2\n2.5\n1e+09\n-Inf\n"},
		{Options{Format: S8, Signal: llrs}, soft, "\x00\x01\xff\x02\x7f\x81"},
		{Options{Format: S16, Signal: llrs}, soft[3:], "\x02\x00\xff\x7f\x01\x80"},
		{Options{Format: U8, Signal: llrs}, soft, "\x80\x7f\x80\x7d\x00\xff"},
		{Options{Format: Npy, Signal: framed(bits, 2)}, []float32{1, 0}, array(npy.Header{Type: scalar.U8, Shape: []int64{1, 2}}, "\x01\x00")},
		{Options{Format: Msgpack, Signal: framed(bits, 3)}, []float32{1, 0, 1}, "\x96\xa8softflow\x01\xa4bits\x00\x92\x01\x03\xc4\x01\xa0"},
	} {
		if got := written(t, c.Options, c.values); got != c.want {
			t.Errorf("%v as %s gives %q, want %q", c.values, c.Format, got, c.want)
		}
	}
}

func TestPackedBitsRunOnAcrossWrites(t *testing.T) {
	values := []float32{0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 1}
	for size := 1; size <= len(values); size++ {
		if got := written(t, Options{Format: Packed, Signal: bits}, slices.Collect(slices.Chunk(values, size))...); got != "\x1a\xcf\xfc\x80" {
			t.Errorf("pieces of %d give %x", size, got)
		}
	}
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		o := Options{
			Signal:    rapid.SampledFrom([]graph.Signal{bits, llrs, {Kind: graph.Symbols, Complex: true}}).Draw(t, "signal"),
			Datagrams: rapid.Bool().Draw(t, "datagrams"),
		}
		o.Signal.Len = rapid.SampledFrom([]int{0, 9, 200}).Draw(t, "length")
		formats, value := []string{Text, Npy, Msgpack, F32}, rapid.Float32Range(-1e30, 1e30)
		if o.Signal.Kind == graph.Bits {
			formats[3], value = Bits, rapid.SampledFrom([]float32{0, 1})
		}
		o.Format = rapid.SampledFrom(formats).Draw(t, "format")
		var pieces [][]float32
		for _, frames := range rapid.SliceOfN(rapid.IntRange(1, 3), 0, 3).Draw(t, "pieces") {
			n := frames * bridge.FrameValues(o.Signal)
			pieces = append(pieces, rapid.SliceOfN(value, n, n).Draw(t, "values"))
		}
		if got := read(t, written(t, o, pieces...), o); got.err != nil || got.lost != 0 || !slices.Equal(got.values, slices.Concat(pieces...)) {
			t.Fatalf("got %v", got)
		}
	})
}

func TestALongArrayGoesThroughAPipe(t *testing.T) {
	values := make([]float32, heldPiece)
	for i := range values {
		values[i] = float32(i)
	}
	o := Options{Format: Npy, Signal: llrs, Gain: 1}
	got := readFrom(strings.NewReader(written(t, o, slices.Collect(slices.Chunk(values, 100_000))...)), o, 4096)
	if got.err != nil || !slices.Equal(got.values, values) {
		t.Errorf("%d values came back as %d, or changed: %v", len(values), len(got.values), got.err)
	}
}

func TestSuspectInput(t *testing.T) {
	for _, c := range []struct {
		format   string
		data     string
		warnings int
	}{
		{F32, f32(0, 1, 1), 1}, {Text, "0 1 0", 1}, {U8, "\x00\x01", 1}, {S8, strings.Repeat("\x00\x01", 5000) + "\x09", 1},
		{F32, "\x60\x9c\x64\x9d\x9b\x61\x9c\x64", 1}, {F32, strings.Repeat("1.5 ", 8), 1}, {F32, f32(1e30, -2, inf), 0},
		{F32, f32(0, 1, -1), 0}, {F32, f32(0, 0), 0}, {Bits, "\x00\x01", 0}, {U8, "\x00\xff", 0},
	} {
		if got := read(t, c.data, Options{Format: c.format, Signal: llrs, Gain: 4}); len(got.warnings) != c.warnings {
			t.Errorf("%.20q as %s gives the warnings %q", c.data, c.format, got.warnings)
		}
	}
}

func TestFramesReadAsAStreamAreReported(t *testing.T) {
	for _, c := range []struct {
		shape            []int64
		length, warnings int
	}{
		{[]int64{2, 40}, 0, 1}, {[]int64{2, 20, 2}, 0, 1}, {[]int64{1, 2, 40}, 0, 1},
		{[]int64{2, 40}, 40, 0}, {[]int64{80}, 0, 0}, {[]int64{1, 80}, 0, 0}, {[]int64{40, 2}, 0, 0},
	} {
		twice := strings.Repeat(array(npy.Header{Type: scalar.S8, Shape: c.shape}, strings.Repeat("\x05\xfb", 40)), 2)
		got := read(t, twice, Options{Format: Npy, Signal: framed(llrs, c.length)})
		got.expect(t, slices.Repeat([]float32{5, -5}, 80), "")
		if len(got.warnings) != c.warnings {
			t.Errorf("%v in frames of %d gives the warnings %q", c.shape, c.length, got.warnings)
		}
	}
}

type failsOnce struct{ err error }

func (f *failsOnce) Read([]byte) (n int, err error) {
	err, f.err = f.err, io.EOF
	return 0, err
}

func TestAReadErrorIsNeverACleanEnd(t *testing.T) {
	broken := errors.New("the disk is on fire")
	for _, f := range []string{"", Text, F32, S8, Npy, Msgpack} {
		data := written(t, Options{Format: cmp.Or(f, F32), Signal: llrs}, []float32{12, 34})
		for cut := range len(data) + 1 {
			got := readFrom(io.MultiReader(strings.NewReader(data[:cut]), &failsOnce{broken}), Options{Format: f, Signal: llrs}, 8)
			if !errors.Is(got.err, broken) || !slices.Equal(got.values, []float32{12, 34}[:len(got.values)]) {
				t.Errorf("%q broken after %d bytes gives %v", f, cut, got)
			}
		}
	}
}

func TestNoAllocationInSteadyState(t *testing.T) {
	values := slices.Repeat([]float32{0, 1}, 256)
	for _, f := range []string{Bits, Packed, Text, Msgpack, F32, S8} {
		o := Options{Known: shipped, Format: f, Signal: bits, Gain: 1}
		var pipe bytes.Buffer
		w := NewWriter(&pipe, o)
		if onlySoft(o.Spec()) {
			o.Signal = llrs
		}
		r, buf := NewReader(&pipe, o), make([]float32, len(values))
		if allocs := testing.AllocsPerRun(20, func() {
			err := w.Write(ends.Piece{Values: buf[:copy(buf, values)]})
			for n, total := 0, 0; err == nil && total < len(values); total += n {
				n, err = r.Read(buf)
			}
			if err != nil {
				t.Fatal(err)
			}
		}); allocs > 0 {
			t.Errorf("%s allocates %v times a batch", f, allocs)
		}
	}
}

func fuzz(f *testing.F, format string, seeds ...string) {
	for i, seed := range seeds {
		f.Add(seed, i%2 == 0, uint8(i/2%3))
	}
	f.Fuzz(func(t *testing.T, data string, soft bool, length uint8) {
		o := Options{Format: format, Signal: framed(bits, int(length))}
		if soft {
			o.Signal.Kind = graph.LLRs
		}
		got := read(t, data, o)
		if len(got.values) > 8*len(data) || slices.ContainsFunc(got.values, func(v float32) bool { return v != v || !soft && v != 0 && v != 1 }) {
			t.Fatalf("got %v", got)
		}
	})
}

func FuzzArray(f *testing.F) {
	fuzz(f, Npy, array(npy.Header{Type: scalar.F32, Shape: []int64{2}}, f32(1, -1)),
		array(npy.Header{Type: scalar.U8, Fortran: true, Shape: []int64{2, 2}}, "\x00\x01\x01\x00"))
}

func FuzzGuess(f *testing.F) { fuzz(f, "", "1 2", "\x00\x01", npy.Magic, recordStart, "\xff\xfe1\x00") }

func BenchmarkRead(b *testing.B) {
	values := make([]float32, 1<<16)
	for i := range values {
		values[i] = float32(100 * math.Sin(float64(i)))
	}
	for _, f := range []string{F32, S8, Msgpack, Text} {
		b.Run(f, func(b *testing.B) {
			o := Options{Known: shipped, Format: f, Signal: llrs, Gain: 1}
			data, buf := written(b, o, values), make([]float32, 1<<14)
			for b.Loop() {
				r := NewReader(strings.NewReader(data), o)
				for err := error(nil); err == nil; {
					_, err = r.Read(buf)
				}
			}
			b.ReportMetric(float64(b.N*len(values))/b.Elapsed().Seconds()/1e6, "Mvalues/s")
		})
	}
}
