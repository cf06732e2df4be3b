// Package journal keeps a simulation's results in a file that survives a kill,
// so that it can be resumed, extended, merged with others and plotted.
// docs/long-runs.md gives the format.
package journal

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/runtime/internal/stored"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

const (
	// A file is a msgpack stream: this string, the version, then the records.
	magic         = "\xb0softflow results"
	formatVersion = 1
	preamble      = magic + string(rune(formatVersion))

	// A record is the array [CRC-32 of the body, body], as a uint32 and a bin32.
	headSize      = 11
	maxRecordSize = 16 << 20
	maxDamaged    = 64
)

// A record has exactly one of its members set. A later release may add others, which
// this one ignores.
type record struct {
	Run   *runRecord   `msgpack:"run,omitempty"`
	Point *pointRecord `msgpack:"point,omitempty"`
	Count *countRecord `msgpack:"count,omitempty"`
}

// A runRecord stands before the points that one command adds.
type runRecord struct {
	Flow       string `msgpack:"flow"`
	Source     string `msgpack:"source"`
	Seed       uint64 `msgpack:"seed"`
	Arithmetic int    `msgpack:"arithmetic"` // see version.Results
	Software   string `msgpack:"software"`
	// Varying are the variables in which the points may differ.
	Varying []string `msgpack:"varying"`
}

type pointRecord struct {
	ID       string            `msgpack:"id"`
	Vars     stored.Vars       `msgpack:"vars"`
	Settings map[string]string `msgpack:"settings"`
	CodeRate float64           `msgpack:"code_rate,omitempty"`
	EsN0     float64           `msgpack:"esn0,omitempty"` // a ratio
}

// A countRecord replaces all earlier ones of its point.
type countRecord struct {
	ID     string       `msgpack:"id"`
	Shards [][2]int     `msgpack:"shards"`
	Tally  stored.Tally `msgpack:"tally"`
}

func (r *record) appendTo(file []byte) ([]byte, error) {
	body, err := stored.Marshal(r)
	if len(body) > maxRecordSize {
		err = fmt.Errorf("a record would have %s, and the limit is %s", words.Size(int64(len(body))), words.Size(maxRecordSize))
	}
	return appendBody(file, body), err
}

func appendBody(file, body []byte) []byte {
	file = binary.BigEndian.AppendUint32(append(file, msgpcode.FixedArrayLow+2, msgpcode.Uint32), crc32.ChecksumIEEE(body))
	file = binary.BigEndian.AppendUint32(append(file, msgpcode.Bin32), uint32(len(body)))
	return append(file, body...)
}

// An extent says how much of a file was readable.
type extent struct {
	// end is where the last good record ends, and size where the file does.
	end, size int64
	// skipped are the bytes before end that belong to no good record.
	skipped int64
}

// scan calls take for each record that passes its checksum.
func scan(file io.ReaderAt, size int64, take func(*record) error) (extent, error) {
	e := extent{size: size}
	in := bufio.NewReader(io.NewSectionReader(file, 0, size))
	if whole, err := readPreamble(in); !whole {
		return e, err
	}
	e.end = int64(len(preamble))
	for at, damaged := e.end, 0; at+headSize <= size; {
		head, err := in.Peek(headSize)
		if err != nil {
			return e, err
		}
		step, length := int64(1), int64(binary.BigEndian.Uint32(head[7:]))
		if head[0] == msgpcode.FixedArrayLow+2 && head[1] == msgpcode.Uint32 && head[6] == msgpcode.Bin32 && length <= min(maxRecordSize, size-at-headSize) {
			good, err := readRecord(io.NewSectionReader(file, at+headSize, length), binary.BigEndian.Uint32(head[2:]), take)
			switch {
			case err != nil:
				return e, fmt.Errorf("the record at byte %d: %w", at, err)
			case good:
				step = headSize + length
				e.skipped, e.end = e.skipped+at-e.end, at+step
			case damaged == maxDamaged:
				return e, fmt.Errorf("more than %d of its records are damaged", maxDamaged)
			default:
				damaged++
			}
		}
		if _, err := in.Discard(int(step)); err != nil {
			return e, err
		}
		at += step
	}
	return e, nil
}

// readPreamble also accepts a preamble that a kill has cut short.
func readPreamble(in io.Reader) (whole bool, err error) {
	start, err := io.ReadAll(io.LimitReader(in, int64(len(preamble))))
	switch {
	case err != nil || bytes.HasPrefix([]byte(preamble), start):
		return len(start) == len(preamble), err
	case bytes.HasPrefix(start, []byte(magic)):
		return false, fmt.Errorf("it has format version %d, and this release reads version %d; use a later release", start[len(magic)], formatVersion)
	}
	return false, errors.New("this is not a file that --results wrote")
}

func readRecord(in *io.SectionReader, checksum uint32, take func(*record) error) (good bool, err error) {
	body := make([]byte, in.Size())
	if _, err := io.ReadFull(in, body); err != nil || crc32.ChecksumIEEE(body) != checksum {
		return false, err
	}
	var r record
	if err := stored.Unmarshal(body, &r); err != nil {
		return false, err
	}
	return true, take(&r)
}
