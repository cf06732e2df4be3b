package format

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/graph"
)

func metadata(datatype, more string) string {
	return `{"global": {"core:datatype": "` + datatype + `", "core:version": "1.2.0"` + more + `}, "captures": [{"core:sample_start": 0}]}`
}

// describe and unarchive are Options.OpenRecording without the files.
func describe(o *Options, name string, metadata io.Reader) error {
	return openRecording(o, func(r *recording) error { return r.describe(name, metadata) })
}

func unarchive(o *Options, archive io.ReadSeeker) error {
	return openRecording(o, func(r *recording) error { return r.unarchive(archive) })
}

func openRecording(o *Options, open func(*recording) error) error {
	r := &recording{Input: o.input()}
	err := open(r)
	o.recorded, o.samples = r.dataset, r.samples
	return err
}

func TestSigMFTypes(t *testing.T) {
	for datatype, c := range map[string]struct {
		data   string
		values []float32
	}{
		"ri8":     {"\xfe", []float32{-2}},
		"cu8":     {"\x00\xff", []float32{-127.5, 127.5}},
		"ci16_le": {"\xfe\xff\x00\x01", []float32{-2, 256}},
		"ri16_be": {"\xff\xfe", []float32{-2}},
		"ru16_le": {"\x00\x80", []float32{0.5}},
		"ri32_be": {"\xff\xff\xff\xfe", []float32{-2}},
		"ru32_le": {"\x00\x00\x00\xc0", []float32{1 << 30}},
		"cf32_le": {f32(1.5, -2), []float32{1.5, -2}},
		"rf32_be": {"\xc0\x00\x00\x00", []float32{-2}},
		"rf64_le": {"\x00\x00\x00\x00\x00\x00\x00\xc0", []float32{-2}},
	} {
		o := Options{Format: SigMF, Signal: llrs}
		if err := describe(&o, "a.sigmf-meta", strings.NewReader("\ufeff"+metadata(datatype, ""))); err != nil {
			t.Fatal(err)
		}
		read(t, c.data, o).expect(t, c.values, "")
	}
}

func TestSigMFRefusals(t *testing.T) {
	for text, message := range map[string]string{
		"{":                  "damaged",
		"{}":                 "core:datatype",
		metadata("rf32", ""): "core:datatype",
		metadata("cu8", ""):  "complex: on",
		metadata("ri8", `, "core:num_channels": 2`):                                     "2 channels",
		metadata("ri8", `, "core:trailing_bytes": 2`):                                   "non-conforming",
		strings.Replace(metadata("ri8", ""), `sample_start": 0`, `header_bytes": 4`, 1): "non-conforming",
	} {
		o := Options{Format: SigMF, Signal: graph.Signal{Kind: graph.Symbols}}
		if err := describe(&o, "a.sigmf-meta", strings.NewReader(text)); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%s gives %v, want %q", text, err, message)
		}
	}
}

func archive(tb testing.TB, namesAndContents ...string) string {
	tb.Helper()
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for rest := namesAndContents; len(rest) > 0; rest = rest[2:] {
		err := w.WriteHeader(&tar.Header{Name: rest[0], Size: int64(len(rest[1]))})
		if _, failed := w.Write([]byte(rest[1])); errors.Join(err, failed, w.Flush()) != nil {
			tb.Fatal(err, failed)
		}
	}
	return out.String()
}

func TestSigMFArchive(t *testing.T) {
	o := Options{Format: SigMF, Signal: llrs}
	data := archive(t, "a/a.sigmf-data", "\x02\xfd", "a/._a.sigmf-meta", "junk", "a/a.sigmf-meta", metadata("ri8", ""))
	if err := unarchive(&o, strings.NewReader(data)); err != nil {
		t.Fatal(err)
	}
	read(t, data, o).expect(t, []float32{2, -3}, "")
	if err := unarchive(&o, strings.NewReader(data+archive(t, "b.sigmf-data", ""))); err == nil || !strings.Contains(err.Error(), "2 datasets") {
		t.Errorf("two recordings give %v", err)
	}
}

func FuzzSigMF(f *testing.F) {
	f.Add(metadata("ci16_be", ""))
	f.Add(archive(f, "a.sigmf-meta", metadata("ri8", ""), "a.sigmf-data", "\x01"))
	f.Fuzz(func(t *testing.T, data string) {
		o := Options{Format: SigMF, Signal: llrs}
		if describe(&o, "a.sigmf-meta", strings.NewReader(data)) != nil && unarchive(&o, strings.NewReader(data)) != nil {
			return
		}
		if got := read(t, data, o); !slices.Contains([]int{1, 2, 4, 8}, o.recorded.Type.Size) || len(got.values) > len(data) {
			t.Fatalf("%+v gives %v", o.recorded, got)
		}
	})
}
