package format

import (
	"archive/tar"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/softflow-fec/softflow/blocks/ends/scalar"
	"github.com/softflow-fec/softflow/graph/words"
)

const (
	metaSuffix = ".sigmf-meta"
	dataSuffix = ".sigmf-data"
	maxMeta    = 1 << 26
)

// SigMFArchive reports whether a path names a recording in one tar file.
func SigMFArchive(path string) bool { return strings.EqualFold(filepath.Ext(path), ".sigmf") }

// SigMFPair returns the two files of a recording, given either or their stem.
func SigMFPair(path string) (meta, data string) {
	stem := strings.TrimSuffix(strings.TrimSuffix(path, metaSuffix), dataSuffix)
	return stem + metaSuffix, stem + dataSuffix
}

var datatype = regexp.MustCompile(`^([rc])(?:([iu])(8)(?:_[lb]e)?|([iu])(16|32)_([lb])e|(f)(32|64)_([lb])e)$`)

// Describe takes the type of the samples, and the gaps between them, from the
// metadata of the recording that the file with the given name belongs to.
func (o *Options) Describe(name string, metadata io.Reader) error {
	text, err := io.ReadAll(io.LimitReader(metadata, maxMeta+1))
	if err != nil {
		return err
	}
	if len(text) > maxMeta {
		return fmt.Errorf("the SigMF metadata is larger than the limit of %s", words.Size(maxMeta))
	}
	if text, err = words.Decode(text); err != nil {
		return fmt.Errorf("the SigMF metadata is damaged: %w", err)
	}
	var meta struct {
		Global struct {
			Datatype string      `json:"core:datatype"`
			Channels float64     `json:"core:num_channels"`
			Dataset  string      `json:"core:dataset"`
			Trailing float64     `json:"core:trailing_bytes"`
			Offset   json.Number `json:"core:offset"`
		}
		Captures captures
	}
	if err := json.Unmarshal(text, &meta); err != nil {
		return fmt.Errorf("the SigMF metadata is damaged: %w", err)
	}
	m := datatype.FindStringSubmatch(strings.ToLower(strings.TrimSpace(meta.Global.Datatype)))
	_, data := SigMFPair(filepath.Base(name))
	switch dataset := meta.Global.Dataset; {
	case m == nil:
		return fmt.Errorf("the SigMF core:datatype is %.20q; it must be like cf32_le, ri16_be or cu8", meta.Global.Datatype)
	case meta.Global.Channels > 1:
		return fmt.Errorf("the SigMF recording has %v channels; only one can be read", meta.Global.Channels)
	case dataset != "" && path.Clean(dataset) != data:
		return fmt.Errorf("the SigMF recording has the non-conforming dataset %.80q; name that file %s, and change core:dataset to match", dataset, data)
	case meta.Global.Trailing != 0 || meta.Captures.headers:
		return errors.New("the SigMF recording has a non-conforming dataset (core:header_bytes or core:trailing_bytes); save the samples alone")
	}
	bits, _ := strconv.Atoi(m[3] + m[5] + m[8])
	kind := scalar.Kind((m[2] + m[4] + m[7])[0])
	o.dataset = encoding{Type: scalar.Type{Kind: kind, Size: bits / 8, BigEndian: m[6]+m[9] == "b"}, sign: 1}
	if kind == scalar.Uint {
		o.dataset.zero = float32(math.Ldexp(1, bits-1) - 0.5)
	}
	if o.sampleSize = int64(bits / 8); m[1] == "c" {
		o.sampleSize *= 2
	}
	o.gaps = meta.Captures.gapsFrom(sampleIndex(meta.Global.Offset))
	return checkComplex(m[1] == "c", o.Signal)
}

// Unarchive is [Options.Describe] for an archive. A [Reader] of the same
// archive then gives only the samples.
func (o *Options) Unarchive(archive io.ReadSeeker) error {
	var metas, datasets int
	for files := tar.NewReader(archive); ; {
		file, err := files.Next()
		switch {
		case errors.Is(err, io.EOF) && metas == 1 && datasets == 1:
			return nil
		case errors.Is(err, io.EOF):
			return fmt.Errorf("the SigMF archive has %d metadata files and %d datasets; unpack it and name one recording", metas, datasets)
		case err != nil:
			return fmt.Errorf("not a SigMF archive, which is a tar file: %w", err)
		case file.Typeflag != tar.TypeReg || strings.HasPrefix(filepath.Base(file.Name), "._"): // macOS adds those
		case strings.HasSuffix(file.Name, metaSuffix):
			metas++
			err = o.Describe(file.Name, files)
		case strings.HasSuffix(file.Name, dataSuffix):
			datasets++
			o.size = file.Size
			o.offset, err = archive.Seek(0, io.SeekCurrent)
		}
		if err != nil {
			return err
		}
	}
}

// Metadata returns the SigMF metadata for what a [Writer] stores.
func (o Options) Metadata() []byte {
	kind := "r"
	if o.Signal.Complex {
		kind = "c"
	}
	return fmt.Appendf(nil, `{
  "global": {"core:datatype": "%sf32_le", "core:version": "1.2.0", "core:recorder": "softflow", "core:description": "%v"},
  "captures": [{"core:sample_start": 0}],
  "annotations": []
}
`, kind, o.Signal)
}
