package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// maxSize bounds both sides of a matrix, since the encoder is dense.
const maxSize = 8192

// A matrix of parity checks on n bits lists the bits of each check, counting from 0.
type matrix struct {
	n      int
	checks [][]int32
}

// readAlist reads MacKay's format: the numbers of bits and of checks, the greatest degree
// of each, the degrees of all the bits and of all the checks, the checks of each bit, and
// the bits of each check. Those lists count from 1, and may be filled up with zeros.
func readAlist(file io.Reader) (matrix, error) {
	r := &numbers{lines: bufio.NewScanner(file)}
	n, m := r.next("the number of bits", 1, maxSize), r.next("the number of checks", 1, maxSize)
	bitDegree, checkDegree := r.next("the greatest degree of a bit", 1, m), r.next("the greatest degree of a check", 1, n)
	bitDegrees, checkDegrees := r.list("the degree of a bit", n, 0, bitDegree), r.list("the degree of a check", m, 0, checkDegree)

	r.padded = true
	h := matrix{n, make([][]int32, m)}
	for bit, degree := range bitDegrees {
		for _, check := range r.list(fmt.Sprint("a check of bit ", bit+1), degree, 1, m) {
			if slices.Contains(h.checks[check-1], int32(bit)) {
				r.fail("bit %d lists check %d twice", bit+1, check)
			}
			h.checks[check-1] = append(h.checks[check-1], int32(bit))
		}
	}
	for check, degree := range checkDegrees {
		bits := r.list(fmt.Sprint("a bit of check ", check+1), degree, 1, n)
		slices.Sort(bits)
		if !slices.EqualFunc(bits, h.checks[check], func(a int, b int32) bool { return a-1 == int(b) }) {
			r.fail("check %d lists the bits %v, but other bits list it; both halves of the file must hold the same matrix", check+1, bits)
		}
	}
	if word := r.word(); word != "" {
		r.fail("%.20q follows the last of the %d checks", word, m)
	}
	return h, r.err
}

// numbers reads whole numbers, and keeps the first error.
type numbers struct {
	lines  *bufio.Scanner
	line   int
	words  []string // the rest of the line
	padded bool     // zeros are only filling
	err    error
}

func (r *numbers) fail(format string, args ...any) {
	r.err = cmp.Or(r.err, fmt.Errorf("line %d: %s", max(r.line, 1), fmt.Sprintf(format, args...)))
}

// word returns "" at the end of the file. A comment runs from # to the end of its line.
func (r *numbers) word() string {
	for r.err == nil {
		if len(r.words) > 0 {
			word := r.words[0]
			if r.words = r.words[1:]; word != "0" || !r.padded {
				return word
			}
		} else if r.lines.Scan() {
			text, _, _ := strings.Cut(strings.TrimPrefix(r.lines.Text(), "\ufeff"), "#")
			r.line, r.words = r.line+1, strings.Fields(text)
		} else if r.err = r.lines.Err(); errors.Is(r.err, bufio.ErrTooLong) {
			r.err = fmt.Errorf("line %d: it is too long for an alist's line", r.line+1)
		} else {
			break
		}
	}
	return ""
}

// next returns a number from low to high, which is low after an error.
func (r *numbers) next(what string, low, high int) int {
	word := r.word()
	n, err := strconv.Atoi(word)
	switch {
	case word == "":
		r.fail("the file ends where %s should be", what)
	case err != nil || n < low || n > high:
		r.fail("%s is %.20q; it must be a whole number from %d to %d", what, word, low, high)
	default:
		return n
	}
	return low
}

func (r *numbers) list(what string, count, low, high int) (all []int) {
	for range count {
		all = append(all, r.next(what, low, high))
	}
	return all
}
