package format

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"unicode"
	"unicode/utf8"

	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxToken bounds a number's text. A longer word comes in several tokens.
const maxToken = 128

// A token is a word of a text, with what surrounds it. Lines may be endless, so
// a text is never held a line at a time.
type token struct {
	text       []byte
	line       int
	first      bool // on its line
	separators int  // commas and semicolons since the previous token of the line
	joined     bool // to the previous token, by a comma and nothing else
	quoted     bool // it ends inside double quotes
	continued  bool // the previous token is the start of the same word
	end        rune // what ended it: ',', '\n', 0 if it is too long, or ' '
}

type scanner struct {
	in      *bufio.Reader
	token   token // the last one returned
	next    token // the one being read
	comment bool
	quoted  bool
	last    rune
	err     error
}

// errWait says that the next token has not arrived in full.
var errWait = errors.New("more text is needed")

func newScanner(in *bufio.Reader) *scanner {
	order, wide := utf.LittleEndian, startsWith(in, "\xff\xfe")
	if startsWith(in, "\xfe\xff") || startsWith(in, "\x00") {
		order, wide = utf.BigEndian, true
	} else if start, _ := in.Peek(2); len(start) == 2 && start[1] == 0 {
		wide = true
	}
	if wide {
		in = bufio.NewReader(transform.NewReader(in, utf.UTF16(order, utf.UseBOM).NewDecoder()))
	}
	return &scanner{in: in, next: token{line: 1, first: true}}
}

// scan returns the next token, which is valid until the next call.
func (s *scanner) scan(wait bool) (*token, error) {
	for s.err == nil {
		if !wait && s.in.Buffered() < utf8.UTFMax {
			if rest, _ := s.in.Peek(s.in.Buffered()); !utf8.FullRune(rest) {
				return nil, errWait
			}
		}
		var c rune
		if c, _, s.err = s.in.ReadRune(); errors.Is(s.err, io.EOF) {
			c = '\n'
		} else if s.err != nil {
			break // what has come of a number may be only a part of it
		}
		if s.feed(c) {
			return &s.token, nil
		}
	}
	return nil, s.err
}

// feed takes a character, and reports whether it completed a token.
func (s *scanner) feed(c rune) (complete bool) {
	last := s.last
	s.last = c
	switch {
	case c == '\n' && last == '\r':
	case c == '\n' || c == '\r':
		complete = s.finish('\n')
		s.next = token{text: s.next.text, line: s.next.line + 1, first: true}
		s.comment, s.quoted = false, false
	case s.comment:
	case len(s.next.text) == 0 && (c == '%' || c == '#' && !s.atSpreadsheetError()):
		s.comment = true
	case c == ',' || c == ';':
		complete = s.finish(c)
		s.next.separators++
		s.next.joined = complete && c == ','
	case blank(c):
		complete = s.finish(' ')
		s.next.joined, s.quoted = false, s.quoted != (c == '"')
	default:
		if len(s.next.text) >= maxToken {
			complete = s.finish(0)
		}
		s.next.text = appendPlain(s.next.text, c)
	}
	return complete
}

// atSpreadsheetError tells a cell such as #N/A, whose # has been read, from a comment.
func (s *scanner) atSpreadsheetError() bool {
	return slices.ContainsFunc([]string{"N/A", "NUM!", "DIV/0!", "VALUE!", "REF!", "NAME?"}, func(cell string) bool { return startsWith(s.in, cell) })
}

func (s *scanner) finish(end rune) bool {
	if len(s.next.text) == 0 {
		s.next.continued = false
		return false
	}
	s.next.end, s.next.quoted = end, s.quoted
	s.token, s.next = s.next, token{text: s.token.text[:0], line: s.next.line, continued: end == 0}
	return true
}

// blank characters include the quotes and brackets of CSV, JSON and printed
// arrays, a byte-order mark, and the end-of-file mark of DOS.
func blank(c rune) bool {
	switch c {
	case '"', '\'', '[', ']', '{', '}', '`', '\ufeff', '\u200b', '\x1a':
		return true
	}
	return (c <= ' ' || c >= utf8.RuneSelf) && unicode.IsSpace(c)
}

func appendPlain(text []byte, c rune) []byte {
	switch c {
	case '−', '–', '‐', '‑':
		return append(text, '-')
	case '∞':
		return append(text, "inf"...)
	}
	if c >= '！' && c <= '～' { // the full-width forms of East Asian keyboards
		c -= '！' - '!'
	}
	return utf8.AppendRune(text, c)
}
