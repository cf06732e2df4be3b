package ends

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"

	kit "github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/blocks/internal/format"
	"github.com/softflow-fec/softflow/graph"
)

const (
	csvLines, jsonLines = "csv", "json"
	// frameField starts each line, with the frame's index in the output.
	frameField = "frame"
)

// lineFormats store the attributes of frames and none of their values.
var lineFormats = []kit.Format{
	{Name: csvLines, NewWriter: func(out *kit.Output) (kit.Writer, error) { return newLineWriter(out, false) }},
	{
		Name: jsonLines, Extensions: []string{".json", ".jsonl", ".ndjson"},
		NewWriter: func(out *kit.Output) (kit.Writer, error) { return newLineWriter(out, true) },
	},
}

// linesEnd returns the end that attributes_path names, or nil.
func (f family) linesEnd(s *graph.Setup, signal graph.Signal) (*end, error) {
	if !s.Has("attributes_path") {
		return nil, nil
	}
	if err := cmp.Or(checkFrames(signal), checkFields(signal.Attributes())); err != nil {
		return nil, blame("attributes_path", err)
	}
	known := kit.Set{Formats: lineFormats, Places: f.known.Places}
	name := cmp.Or(s.Text("attributes_format"), format.ByExtension(known, fileName(s.Text("attributes_path")), true), csvLines)
	e, err := end{Options: format.Options{Known: known, Format: name, Signal: signal}}.at(s, "attributes_path", true)
	return &e, err
}

func checkFields(attributes []graph.Attribute) error {
	if named(attributes, frameField) >= 0 {
		return errors.New("each line starts with the field frame, so no attribute may have that name")
	}
	return nil
}

type lineWriter struct {
	*kit.Output
	json   bool
	frames int64
	buf    []byte // starts with the header of CSV, until that is written
}

func newLineWriter(out *kit.Output, json bool) (kit.Writer, error) {
	if err := checkFields(out.Attributes); err != nil {
		return nil, err
	}
	w := &lineWriter{Output: out, json: json}
	if !json {
		w.buf = []byte(frameField)
		for _, a := range out.Attributes {
			w.buf = append(append(w.buf, ','), a.Name...) // no name needs quoting
		}
		w.buf = append(w.buf, '\n')
	}
	return w, nil
}

func (w *lineWriter) Write(p kit.Piece) error {
	for values := range slices.Chunk(p.Attributes, len(w.Attributes)) {
		if w.json {
			w.buf = append(w.buf, `{"`+frameField+`":`...)
		}
		w.buf = strconv.AppendInt(w.buf, w.frames, 10)
		for i, a := range w.Attributes {
			if w.buf = append(w.buf, ','); w.json {
				w.buf = append(append(append(w.buf, '"'), a.Name...), `":`...)
			}
			w.buf = w.appendValue(w.buf, a.Type, values[i])
		}
		if w.json {
			w.buf = append(w.buf, '}')
		}
		w.buf, w.frames = append(w.buf, '\n'), w.frames+1
	}
	return w.flush()
}

func (w *lineWriter) appendValue(dst []byte, typ graph.ParamType, v float64) []byte {
	switch {
	case typ == graph.Bool && w.json:
		return strconv.AppendBool(dst, v != 0)
	case w.json && (math.IsNaN(v) || math.IsInf(v, 0)):
		return append(dst, "null"...)
	case typ == graph.Float:
		return strconv.AppendFloat(dst, v, 'g', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64)
}

func (w *lineWriter) flush() (err error) {
	if len(w.buf) > 0 {
		_, err = w.Data.Write(w.buf)
	}
	w.buf = w.buf[:0]
	return err
}

// Close writes the header of an output that has had no frame.
func (w *lineWriter) Close() error { return w.flush() }
