package format

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/softflow-fec/softflow/graph/words"
)

// maxHeader keeps a file that is not text at all from being skipped whole. It
// counts the bytes of each word, and one for what follows it.
const maxHeader = 2 << 20

var (
	// Words that stand where a value should, and names of a column that is no data.
	missing  = []string{"na", "n/a", "null", "none"}
	counters = []string{"index", "idx", "id", "n", "no", "row", "sample", "frame", "t", "time", "timestamp"}
)

// header passes over the lines that start with a word, ahead of the numbers.
type header struct {
	warn  func(string)
	over  bool
	total int // bytes skipped
	// doubtful is the last line that may have been a mistyped value, or 0.
	doubtful int

	headerLine // the one being skipped
}

type headerLine struct {
	line, words, numbers int
	first                string // "" if the line starts with a separator
	columns              bool   // it names columns, unlike a title
}

func (h *header) skip(t *token) (skipped bool, err error) {
	if h.over {
		return false, nil
	}
	_, numeric := number(t.text)
	if t.first {
		if err := h.check(); err != nil {
			return false, err
		}
		word := strings.ToLower(string(t.text))
		if t.separators > 0 {
			word = ""
		} else if h.over = numeric || meantAsValue(word); h.over {
			if h.doubtful > 0 {
				h.warn(fmt.Sprintf("line %d was skipped as a header, though it holds a number; start it with # if that is right", h.doubtful))
			}
			return false, nil
		}
		h.headerLine = headerLine{line: t.line, first: word}
	}
	if numeric {
		h.numbers, h.doubtful = h.numbers+1, t.line
	} else {
		h.words++
	}
	h.columns = t.separators > 0 || h.words == 2
	if h.total += len(t.text) + 1; h.total > maxHeader {
		return false, fmt.Errorf("line %d: no line of numbers has begun, and a header may have at most %s; check the format", t.line, words.Size(maxHeader))
	}
	if bytes.IndexByte(t.text, 0) >= 0 {
		return false, fmt.Errorf("line %d: this is not text of numbers; check the format", t.line)
	}
	return true, nil
}

func meantAsValue(word string) bool {
	c, _ := utf8.DecodeRuneInString(word)
	return unicode.IsDigit(c) || strings.ContainsRune("+-.(#", c) || slices.Contains(missing, word)
}

func (h *header) check() error {
	switch {
	case h.line > 0 && h.first == "":
		return fmt.Errorf("line %d starts with an empty field: a value is missing, or the first column numbers the rows; save the values alone", h.line)
	case h.numbers > max(h.words, 1):
		return fmt.Errorf("line %d starts with %.20q and goes on with numbers, so it may be a header or data; remove the word, or start the line with #", h.line, h.first)
	case h.columns && slices.Contains(counters, h.first):
		return fmt.Errorf("the header on line %d shows that the first column numbers the rows; save the values alone", h.line)
	}
	return nil
}
