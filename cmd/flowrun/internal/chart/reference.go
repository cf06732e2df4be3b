package chart

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
)

const maxReferenceSize = 1 << 20

// Reference is a table of error rates from elsewhere.
type Reference struct {
	path   string
	header []string
	rows   []referenceRow
}

type referenceRow struct {
	line  int
	cells []string
}

// ReadReference reads a table whose cells are separated by commas, semicolons, tabs
// or spaces. Lines of titles and comments may come before the numbers.
func ReadReference(path string) (Reference, error) {
	file, err := os.Open(path)
	if err != nil {
		return Reference{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	text, err := io.ReadAll(io.LimitReader(file, maxReferenceSize+1))
	if err == nil && len(text) > maxReferenceSize {
		err = fmt.Errorf("%s: a reference may have at most %s", path, words.Size(maxReferenceSize))
	}
	if err != nil {
		return Reference{}, err
	}
	return parseReference(path, text)
}

var (
	lineEnd     = regexp.MustCompile(`\r\n?`)
	spaces      = regexp.MustCompile(`[ \x{a0}]+`)
	sheetError  = regexp.MustCompile(`^#[A-Z]+(/[0A]!?|[!?])$`)
	numericLine = regexp.MustCompile(`(?m)^[^#\n].*\d.*$`)
	quotedCell  = regexp.MustCompile(`"[^"]*"`)
)

func parseReference(path string, text []byte) (Reference, error) {
	r := Reference{path: path}
	text, err := words.Decode(text)
	if err != nil {
		return r, fmt.Errorf("%s: %w", path, err)
	}
	text = spaces.ReplaceAll(lineEnd.ReplaceAll(text, []byte("\n")), []byte(" "))
	reader := csv.NewReader(bytes.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator(text), -1, true
	reader.TrimLeadingSpace = reader.Comma != '\t'
	var headings [][]string
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return r, fmt.Errorf("%s: %w", path, err)
		}
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		line, _ := reader.FieldPos(0)
		switch comment := strings.HasPrefix(cells[0], "#") && !sheetError.MatchString(cells[0]); {
		case strings.Join(cells, "") == "" || comment && len(r.rows) > 0:
		case !comment && (len(r.rows) > 0 || slices.ContainsFunc(cells, looksNumeric)):
			r.rows = append(r.rows, referenceRow{line, cells})
		default:
			headings = append(headings, titles(cells, reader.Comma))
		}
	}
	if len(r.rows) == 0 {
		return r, fmt.Errorf("%s has no numbers; a reference has a line such as 0.5,1.3e-3 for each point", path)
	}
	return r, r.chooseHeader(headings)
}

// titles returns the column titles of a heading, without a leading #. Where spaces
// separate the cells, it also drops units such as (dB), which would count as titles.
func titles(cells []string, separator rune) []string {
	cells[0] = strings.TrimLeft(cells[0], "# ")
	if separator == ' ' {
		return slices.DeleteFunc(cells, func(cell string) bool { return cell == "" || strings.IndexAny(cell, "([") == 0 })
	}
	return cells
}

// chooseHeader takes the last line above the numbers whose titles fit the columns. It
// prefers a line that names an error rate, so that a line of units does not win.
func (r *Reference) chooseHeader(headings [][]string) error {
	var misfit []string
	for _, heading := range headings {
		switch {
		case len(heading) < 2:
		case filledCells(heading) > r.columns():
			if namesRate(heading) {
				misfit = heading
			}
		case namesRate(heading) || !namesRate(r.header):
			r.header = heading
		}
	}
	if misfit != nil && !namesRate(r.header) {
		return fmt.Errorf("%s has %d titles, %q, over %d columns; separate the cells with commas", r.path, filledCells(misfit), misfit, r.columns())
	}
	return nil
}

func namesRate(titles []string) bool {
	return slices.ContainsFunc(titles, func(title string) bool { return rateOf(title) != "" })
}

// filledCells counts a line's cells, without the empty ones at its end.
func filledCells(cells []string) (n int) {
	for n = len(cells); n > 0 && cells[n-1] == ""; {
		n--
	}
	return n
}

func (r Reference) columns() (most int) {
	for _, row := range r.rows {
		most = max(most, len(row.cells))
	}
	return most
}

func looksNumeric(cell string) bool {
	_, err := words.Float(strings.Replace(cell, ",", ".", 1))
	return err == nil
}

// separator guesses from the last line that has a digit, since that is not a heading.
func separator(text []byte) rune {
	lines := numericLine.FindAll(text, -1)
	for _, r := range ";\t|," {
		if len(lines) > 0 && bytes.ContainsRune(quotedCell.ReplaceAll(lines[len(lines)-1], nil), r) {
			return r
		}
	}
	return ' '
}
