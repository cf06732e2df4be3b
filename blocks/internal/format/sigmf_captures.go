package format

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph/words"
)

// captures is what matters of a recording's list of them. It looks at one at a
// time, because a list of millions would take far more memory than its text.
type captures struct {
	headers bool  // any has bytes ahead of its samples
	first   int64 // the sample at which the first starts
	gaps    []captureGap
}

// A captureGap is the samples that were not recorded ahead of one that was. They
// are negative where the index goes back.
type captureGap struct{ sample, missing int64 }

// maxSample keeps an index times the size of a sample within an int64.
const maxSample = 1 << 58

func (c *captures) UnmarshalJSON(list []byte) error {
	decoder := json.NewDecoder(bytes.NewReader(list))
	_, err := decoder.Token()
	var start, ahead int64 // of the capture before: its first sample, and how far its global index leads
	for known := false; err == nil && decoder.More(); {
		var capture struct {
			Bytes  float64     `json:"core:header_bytes"`
			Start  json.Number `json:"core:sample_start"`
			Global json.Number `json:"core:global_index"`
		}
		if err = decoder.Decode(&capture); err != nil {
			break
		}
		sample := sampleIndex(cmp.Or(capture.Start, "0"))
		if !known {
			c.first = sample
		}
		if c.headers = c.headers || capture.Bytes != 0; capture.Global == "" {
			known = true // its index is that of its first sample
			continue
		}
		global := sampleIndex(capture.Global)
		if sample < start || global < 0 {
			return fmt.Errorf("a capture has core:sample_start %s and core:global_index %s; they are counts, and the captures are in order", capture.Start, capture.Global)
		}
		if known && global-sample != ahead && sample > c.first {
			c.gaps = append(c.gaps, captureGap{sample, global - sample - ahead})
		}
		start, ahead, known = sample, global-sample, true
	}
	return err
}

// gapsFrom counts the samples from the start of the file. Some programs count them
// from the recording's core:offset, as the standard asks, and others do not.
func (c *captures) gapsFrom(offset int64) []captureGap {
	for i := range c.gaps {
		if offset > 0 && c.first >= offset {
			c.gaps[i].sample -= offset
		}
	}
	return c.gaps
}

// sampleIndex returns -1 for a number that is no index. Only differences matter,
// so one that counts from an epoch may lose its highest bits.
func sampleIndex(number json.Number) int64 {
	if n, err := strconv.ParseUint(string(number), 10, 64); err == nil {
		return int64(n % maxSample)
	}
	if x, err := number.Float64(); err == nil && x >= 0 && x < 1<<53 && x == math.Trunc(x) {
		return int64(x)
	}
	return -1
}

// A datasetReader picks the samples out of their file, with a [ends.Loss] at each gap
// between captures.
type datasetReader struct {
	recording
	file io.Reader
	read int64
}

func (r *recording) samples(file io.Reader) io.Reader {
	return &datasetReader{recording: *r, file: file}
}

func (d *datasetReader) Read(p []byte) (int, error) {
	if d.offset > 0 {
		if _, err := io.CopyN(io.Discard, d.file, d.offset); err != nil {
			return 0, err
		}
		d.file, d.offset = io.LimitReader(d.file, d.size), 0
	}
	if len(d.gaps) > 0 {
		gap := d.gaps[0]
		left := gap.sample*d.sampleSize - d.read
		if left == 0 {
			d.gaps = d.gaps[1:]
			d.Warn(gap.String())
			d.Lost(max(gap.missing, 0))
			return 0, ends.Loss{Bytes: gap.missing * d.sampleSize, Cause: gap.String()}
		}
		p = p[:min(int64(len(p)), left)]
	}
	n, err := d.file.Read(p)
	d.read += int64(n)
	return n, err
}

func (g captureGap) String() string {
	if g.missing < 0 {
		return fmt.Sprintf("the recording's core:global_index goes back by %d at sample %d", -g.missing, g.sample)
	}
	return fmt.Sprintf("a gap in the recording: %s missing before sample %d", words.Plural(g.missing, "sample"), g.sample)
}
