package format

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"

	"github.com/softflow-fec/softflow/blocks/ends"
	"github.com/softflow-fec/softflow/graph"
)

// textReader reads numbers as people and their tools save them, and refuses
// what could be read in two ways.
type textReader struct {
	*scanner
	bits bool

	ready []float32
	given int // of ready
	err   error

	header  header
	counted int  // see checkNumbering; -1 once the values have not counted up
	spaced  bool // something other than a bare comma separated the values counted
	// held are whole numbers joined by a comma, which may yet prove decimal.
	held     []float32
	heldText []byte
	// commas is set once a comma with no space after it has surely separated values.
	commas bool
}

func newTextReader(in *ends.Input) (ends.Reader, error) {
	return &textReader{scanner: newScanner(in.Data), bits: in.Signal.Kind == graph.Bits, header: header{warn: in.Warn}}, nil
}

func (d *textReader) Read(dst []float32) (int, error) {
	if d.given == len(d.ready) {
		d.ready, d.given = d.ready[:0], 0
	}
	for d.err == nil && len(d.ready) < len(dst) {
		t, err := d.scan(len(d.ready) == 0)
		if errors.Is(err, errWait) {
			break
		} else if err != nil {
			d.err = d.end(err)
		} else if skipped, err := d.header.skip(t); skipped || err != nil {
			d.err = err
		} else if err := d.take(t); err != nil {
			d.err = fmt.Errorf("line %d: %w", t.line, err)
		}
	}
	n := copy(dst, d.ready[d.given:])
	if d.given += n; n > 0 {
		return n, nil
	}
	return 0, d.err
}

func (d *textReader) end(err error) error {
	if !errors.Is(err, io.EOF) {
		return err
	}
	if h := &d.header; !h.over && h.line > 0 {
		return cmp.Or(h.check(), fmt.Errorf("the text holds no line of numbers: line %d starts with %.20q; check the format", h.line, h.first))
	}
	if ambiguous := d.release(); ambiguous != nil {
		return fmt.Errorf("line %d: %w", d.token.line, ambiguous)
	}
	return err
}

func (d *textReader) take(t *token) error {
	if !t.joined {
		if err := d.release(); err != nil {
			return err
		}
	}
	if t.separators > 1 || t.first && t.separators > 0 {
		return fmt.Errorf("a value is missing before %.20q; remove the empty field, or write 0 for an unknown value", t.text)
	}
	if d.bits {
		return d.takeBits(t)
	}
	v, ok := number(t.text)
	switch {
	case len(t.text) > 7 && binaryDigits(t.text) && (t.text[0] == '0' || len(t.text) > 15):
		return fmt.Errorf("%.20q looks like a row of hard bits; soft values are numbers with spaces or commas between them", t.text)
	case t.end == 0:
		return fmt.Errorf("%.20q goes on for more than the %d characters that a number may have", t.text, maxToken)
	case !ok:
		return fmt.Errorf("%.20q is not a number", t.text)
	case v != v:
		return errors.New("a value is NaN; an unknown value is written as 0")
	}
	if err := d.checkNumbering(t); err != nil {
		return err
	}
	return d.takeSoft(t, v)
}

func (d *textReader) takeBits(t *token) error {
	if binaryDigits(t.text) {
		for _, c := range t.text {
			d.ready = append(d.ready, float32(c-'0'))
		}
		return nil
	}
	v, ok := number(t.text)
	if !ok || v != 0 && v != 1 || t.continued {
		return fmt.Errorf("%.20q is not a bit; a bit is 0 or 1", t.text)
	}
	d.ready = append(d.ready, v)
	return nil
}

// checkNumbering looks for a first line that counts 0,1,2..., as pandas heads the
// columns that have no names. Three or more in its own CSV are refused. Others
// may well be values, so they get a warning, and only above decimals.
func (d *textReader) checkNumbering(t *token) error {
	switch {
	case d.counted > 0 && t.first:
		if d.counted = -1; bytes.ContainsRune(t.text, '.') {
			d.header.warn("the first line counts from 0 as column numbers do, but is read as values; remove it, or if they are values write the first as 0.0")
		}
	case d.counted < 0 || string(t.text) != strconv.Itoa(d.counted):
		d.counted = -1
	default:
		d.spaced = d.spaced || d.counted > 0 && !t.joined
		if d.counted++; d.counted > 2 && !d.spaced && t.end == '\n' {
			return errors.New("these look like column numbers; remove the line, or if they are values write the first as 0.0")
		}
	}
	return nil
}

var thousands = regexp.MustCompile(`^\d{3}\.`)

// takeSoft holds back what may be the two halves of a number such as -1,5.
func (d *textReader) takeSoft(t *token, v float32) error {
	if t.joined && t.quoted && isDigit(t.text[0]) || len(d.held) == 1 && t.end != ',' && thousands.Match(t.text) {
		return fmt.Errorf("the comma before %.20q may be a decimal comma, a thousands separator or the end of a value; write decimals with a point, and no thousands separator", t.text)
	}
	if d.commas || len(d.held) == 0 && t.end != ',' {
		d.ready = append(d.ready, v)
		return nil
	}
	whole := !bytes.ContainsAny(t.text, ".nN")
	switch {
	case len(d.held) == 0 && whole:
		d.held, d.heldText = append(d.held, v), append(d.heldText[:0], t.text...)
	case len(d.held) == 1 && whole && isDigit(t.text[0]):
		d.held, d.heldText = append(d.held, v), append(append(d.heldText, ','), t.text...)
		if t.end != ',' || len(t.text) > 1 && t.text[0] == '0' {
			return d.release()
		}
	default:
		d.ready = append(append(d.ready, d.held...), v)
		d.held, d.commas = d.held[:0], true
	}
	return nil
}

func (d *textReader) release() error {
	if len(d.held) == 2 {
		return fmt.Errorf("%q may be one number with a decimal comma, or two; write decimals with a point, or put a space after a comma that separates two values", d.heldText)
	}
	d.ready, d.held = append(d.ready, d.held...), d.held[:0]
	return nil
}

// number keeps the sign of what is too small for a float32, and makes what is
// too large infinite.
func number(text []byte) (v float32, ok bool) {
	x, err := strconv.ParseFloat(string(text), 32)
	switch {
	case bytes.ContainsAny(text, "_xX"): // Go's own forms
		return 0, false
	case err == nil && x == 0:
		if x, _ = strconv.ParseFloat(string(text), 64); x != 0 {
			x = math.Copysign(math.SmallestNonzeroFloat32, x)
		}
	case bytes.EqualFold(text, []byte("true")):
		return 1, true
	case bytes.EqualFold(text, []byte("false")):
		return 0, true
	}
	return float32(x), !errors.Is(err, strconv.ErrSyntax)
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func binaryDigits(text []byte) bool { return len(bytes.Trim(text, "01")) == 0 }
