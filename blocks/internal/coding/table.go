package coding

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/softflow-fec/softflow/blocks/ends/npy"
	"github.com/softflow-fec/softflow/graph/words"
	"github.com/softflow-fec/softflow/phy/interleave"
)

// readTable reads a permutation of n positions from a text or NumPy file.
func readTable(path string, n int) ([]int32, error) {
	if path == "" {
		return nil, errors.New("the table's path is missing; write file:PATH")
	}
	// Every block that names the table reads it, which a pipe would not survive.
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file; save the table in one", path)
	case info.Size() > 1<<20+128*int64(n):
		return nil, fmt.Errorf("%s has %s, far more than a table of %d positions takes", path, words.Size(info.Size()), n)
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	table, err := parseTable(f, n)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return table, nil
}

// parseTable takes entries that count from 0 or from 1: a permutation shows which.
func parseTable(r io.Reader, n int) ([]int32, error) {
	e, err := readEntries(bufio.NewReader(r))
	if err != nil {
		return nil, err
	}
	if len(e.values) != n {
		hint := ""
		if len(e.values) < n {
			hint = cmp.Or(e.badCell, e.heading)
		}
		return nil, fmt.Errorf("the table has %d entries, but a frame has %d positions%s", len(e.values), n, hint)
	}
	base := 0.0
	if slices.Min(e.values) == 1 && slices.Max(e.values) == float64(n) {
		base = 1
	}
	table := make([]int32, n)
	for i, v := range e.values {
		if v != math.Trunc(v) || math.Abs(v) > math.MaxInt32 {
			return nil, fmt.Errorf("%sentry %d is %v, which is no position", e.lineOf(i), i, v)
		}
		table[i] = int32(v - base)
	}
	if err := interleave.Check(table); err != nil {
		return nil, fmt.Errorf("%scounting from 0, %w", e.lineOf(firstMisfit(table)), err)
	}
	return table, nil
}

// firstMisfit returns the first entry that is out of range or repeats another.
func firstMisfit(table []int32) int {
	seen := make([]bool, len(table))
	for i, v := range table {
		if v < 0 || int(v) >= len(table) || seen[v] {
			return i
		}
		seen[v] = true
	}
	return len(table)
}

// entries are the numbers of a file.
type entries struct {
	values []float64
	lines  []int // of each value, if the file is text
	// These end the message about a table that is too short, with what was skipped.
	badCell, heading string
}

func (e *entries) lineOf(entry int) string {
	if entry >= len(e.lines) {
		return ""
	}
	return fmt.Sprintf("line %d: ", e.lines[entry])
}

var (
	// errorCell is a spreadsheet's error, such as #N/A, which reads as a comment.
	errorCell = regexp.MustCompile(`#(N/A|[A-Z/0]+[!?])`)
	emptyCell = regexp.MustCompile(`^\s*[,;].*\d|[,;]\s*[,;].*\d|""`)
)

func readEntries(r *bufio.Reader) (e entries, err error) {
	if start, _ := r.Peek(len(npy.Magic)); string(start) == npy.Magic {
		e.values, _, err = npy.Read(r)
		return e, err
	}
	text, err := io.ReadAll(r)
	if err == nil {
		text, err = words.Decode(text)
	}
	if err != nil {
		return e, err
	}
	inRows := false // the headings so far end with lines that hold numbers too
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)), "\n") {
		numbers, others := readLine(line)
		switch {
		case len(others) == 0:
			e.values, e.lines = append(e.values, numbers...), append(e.lines, slices.Repeat([]int{i + 1}, len(numbers))...)
			e.noteBadCell(i+1, line)
		case len(e.values) > 0 || len(numbers) > len(others):
			return e, fmt.Errorf("line %d: %s", i+1, notANumber(others[0]))
		default: // a heading; were it not, the number of entries would show it
			if !inRows || len(numbers) == 0 {
				e.heading = fmt.Sprintf("; line %d was taken for a heading, since %s", i+1, notANumber(others[0]))
			}
			inRows = len(numbers) > 0
		}
	}
	return e, nil
}

func (e *entries) noteBadCell(number int, line string) {
	switch {
	case e.badCell != "":
	case errorCell.MatchString(line):
		e.badCell = fmt.Sprintf("; line %d: %s", number, notANumber(errorCell.FindString(line)))
	case emptyCell.MatchString(uncommented(line)):
		e.badCell = fmt.Sprintf("; line %d has an empty cell", number)
	}
}

func notANumber(field string) string {
	return fmt.Sprintf("%.20q is not a number; a table holds positions only, and # starts a comment", field)
}

func uncommented(line string) string {
	if comment := strings.IndexAny(line, "#%"); comment >= 0 {
		return line[:comment]
	}
	return line
}

// readLine leaves out a comment, and the name in an assignment.
func readLine(line string) (numbers []float64, others []string) {
	line = uncommented(line)
	if name, value, ok := strings.Cut(line, "="); ok && strings.ContainsFunc(name, unicode.IsLetter) && strings.ContainsAny(value, "[{") {
		line = value
	}
	for field := range strings.FieldsFuncSeq(line, isSeparator) {
		if v, err := words.Float(field); err == nil {
			numbers = append(numbers, v)
		} else {
			others = append(others, field)
		}
	}
	return numbers, others
}

func isSeparator(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;[]{}()"`, r) }
