package format

import (
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func utf16(order unicode.Endianness, bom unicode.BOMPolicy, text string) string {
	wide, _ := unicode.UTF16(order, bom).NewEncoder().String(text)
	return wide
}

var savedTexts = map[string]string{
	"plain":            "1.5\n-2\n30\n-inf\n",
	"no last newline":  "1.5 -2 30 -inf",
	"CRLF and a mark":  "\ufeff1.5\r\n-2\r\n30\r\n-Inf\r\n\x1a",
	"CR":               "1.5\r-2\r30\r-INF",
	"UTF-16":           utf16(unicode.LittleEndian, unicode.UseBOM, "1.5\t−2\r\n30\t-∞\r\n"),
	"UTF-16BE":         utf16(unicode.BigEndian, unicode.UseBOM, "1.5 -2 30 -inf"),
	"UTF-16, no mark":  utf16(unicode.LittleEndian, unicode.IgnoreBOM, "1.5 -2 30 -inf"),
	"commas":           "1.5,-2,30,-inf",
	"commas in rows":   "1.5,-2,\n30,-inf,\n,,\n",
	"semicolons":       "sep=;\n1.5;-2\n30; -Infinity\n",
	"header":           "LLRs of run 7\n\ni,q\n1.5,-2\n\n30,-inf\n",
	"header in Latin1": "gr\xf6\xdfe\n1.5\n-2\n30\n-inf",
	"comments":         "# 1 2 3\n1.5 -2 # first\n% 4\n30 -inf",
	"quotes":           "\"llr\"\n\"1.5\",\"-2\"\n\"30\",\"-inf\"",
	"JSON":             "[[1.5, -2],\n [30, -Infinity]]",
	"MATLAB":           "[1.5 -2; 30 -Inf];",
	"full width":       "１.５ －２ ３０ -inf",
	"exponents":        "+1.5E+00\u00a0–2.000e0 3e1 -1e999",
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	for name, text := range savedTexts {
		t.Run(name, func(t *testing.T) {
			read(t, text, Options{Format: Text, Signal: llrs}).expect(t, []float32{1.5, -2, 30, -inf}, "")
		})
	}
	for _, text := range []string{"0110", "0,1,1,0", "bit\n01\n10\n", "0.0 1.0 1.000e+00 -0", "FALSE;TRUE\nTrue;false", "0,1\n1,0"} {
		read(t, text, Options{Format: Text, Signal: bits}).expect(t, []float32{0, 1, 1, 0}, "")
	}
	read(t, strings.Repeat("01", 500), Options{Format: Text, Signal: bits}).expect(t, slices.Repeat([]float32{0, 1}, 500), "")
	for _, text := range []string{"1,2,3,4", "1,2,3\n4", "1, 2\n3, 4", "1,\n2,\n3,\n4,", "1.0,2.0\n3,4"} {
		read(t, text, Options{Format: Text, Signal: llrs}).expect(t, []float32{1, 2, 3, 4}, "")
	}
}

func TestDoubtfulTextIsRefused(t *testing.T) {
	for text, message := range map[string]string{
		"2.5\r\n-1,5\r\n":         `line 2: "-1,5" may be one number with a decimal comma`,
		"1,5;2,5":                 "decimal comma",
		"1,5\t2,5":                "decimal comma",
		"\"1,5\",\"2,5\"":         "decimal comma",
		"1,5, 2,5":                "decimal comma",
		"1,5,":                    "decimal comma",
		"0,05,1,5":                "decimal comma",
		"1,5e-3\n":                "decimal comma",
		"1.5,2\n\"1,234.5\"":      "a thousands separator",
		"1,234.5\n":               "a thousands separator",
		"٣\n1.5":                  "not a number",
		"1.5,,2":                  "a value is missing",
		"1.5\nN/A\n":              `line 2: "N/A" is not a number`,
		"NA\n1.5\n":               `line 1: "NA" is not a number`,
		"#N/A\n1.5\n":             `line 1: "#N/A" is not a number`,
		"1.5\n\nnan":              "line 3: a value is NaN",
		"1.5.2":                   "not a number",
		"1_000":                   "not a number",
		"(1+2j)":                  "not a number",
		"1 2 ... 9":               "not a number",
		"array([1, 2, 3,\n 4])":   "may be a header or data",
		"llr = 1 2 3 4":           "may be a header or data",
		",llr\n0,1.5\n1,2.5":      "first column numbers the rows",
		",0\n0,1.5\n1,2.5":        "first column numbers the rows",
		"Index,LLR\n0,1.5\n1,2.5": "first column numbers the rows",
		"0,1,2,3\n1.5,2,3,4":      "column numbers",
		"01101001":                "hard bits",
		"words\nonly\n":           "no line of numbers",
		"ab\x00\x01":              "not text",
		strings.Repeat("7", 999):  "more than the 128 characters",
	} {
		if err := read(t, text, Options{Format: Text, Signal: llrs}).err; err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%.30q gives the error %v, want %q", text, err, message)
		}
	}
	read(t, "0 1\n2", Options{Format: Text, Signal: bits}).expect(t, []float32{0, 1}, `line 2: "2" is not a bit`)
}

func TestADoubtfulHeaderIsReported(t *testing.T) {
	for text, warnings := range map[string]int{
		"llr\nabout 1.5\n2": 1, "# run 7\nllr1\n2": 0,
		"0\n1.5\n0\n2.5": 1, "0\t1\t2\n1.5\t2\t3": 1, "0;1\r\n-1.5;2": 1,
		"0.0\n1.5": 0, "0\n-7\n1.5": 0, "0 2\n1.5 2": 0, "0 1.5\n2.5": 0,
	} {
		if got := read(t, text, Options{Format: Text, Signal: llrs}); len(got.warnings) != warnings || got.err != nil {
			t.Errorf("%q gives %v", text, got)
		}
	}
}

func TestAHeaderIsBoundedInBytes(t *testing.T) {
	for size, message := range map[int]string{maxHeader / 2: "holds no line of numbers", maxHeader: "at most 2 MiB"} {
		got := readFrom(strings.NewReader(strings.Repeat("a", size)+"\n"), Options{Format: Text, Signal: llrs}, 8)
		got.expect(t, nil, message)
	}
}

// stall fails a test that reads on when it already has something to give.
type stall struct{ t *testing.T }

func (s stall) Read([]byte) (int, error) {
	s.t.Error("the reader waited for more")
	return 0, io.EOF
}

func TestWhatHasArrivedIsGivenAtOnce(t *testing.T) {
	for _, f := range []string{Text, F32, S8, Npy, Msgpack} {
		o := Options{Known: shipped, Format: f, Signal: llrs, Gain: 1}
		data := written(t, o, []float32{5, -7})
		if n, err := NewReader(io.MultiReader(strings.NewReader(data), stall{t}), o).Read(make([]float32, 8)); n != 2 {
			t.Errorf("%s gives %d values and %v", f, n, err)
		}
	}
}

func FuzzText(f *testing.F) {
	seeds := []string{"1,5", "0101"}
	for _, text := range savedTexts {
		seeds = append(seeds, text)
	}
	fuzz(f, Text, seeds...)
}
