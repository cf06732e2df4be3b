// Package puncture raises a code's rate by leaving out code bits in a repeating
// pattern, and puts erasures at their positions at the receiver. It knows
// the patterns of CCSDS, DVB-S and 802.11 by their rates.
package puncture

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Pattern says which bits of a sequence are sent. It repeats from the first bit
// on, and its last period may be cut short. It is immutable, so goroutines may
// share it.
type Pattern struct {
	rows int
	// rank[i] counts the bits sent before bit i of a period, up to its end.
	rank []int
	kept []int // the bits of a period that are sent
}

// Parse reads a pattern, in which 1 sends a bit and 0 leaves it out:
//
//	101,110  a row for each output of the code, a column for each step
//	110110   the same as one row, in the order in which the bits come
//	none     sends every bit, as does the empty text
//
// A matrix may also be written as in MATLAB: [1 0 1; 1 1 0].
func Parse(text string) (*Pattern, error) {
	line := strings.Trim(strings.Join(strings.Fields(strings.ToLower(text)), ""), "[]")
	switch {
	case line == "" || line == "none":
		line = "1"
	case strings.Contains(line, ";"):
		line = strings.NewReplacer(",", "", ";", ",").Replace(line)
	}
	p, err := parseRows(strings.Split(line, ","))
	if err != nil {
		return nil, fmt.Errorf("puncturing pattern %q: %w", text, err)
	}
	return p, nil
}

func parseRows(rows []string) (*Pattern, error) {
	for i, row := range rows {
		if row == "" || strings.Trim(row, "01") != "" {
			return nil, errors.New("write rows of 1 (sent) and 0 (left out), one for each output, such as 101,110")
		}
		if len(row) != len(rows[0]) {
			return nil, fmt.Errorf("row %d has %d steps and row 1 has %d; they must be equally long", i+1, len(row), len(rows[0]))
		}
	}
	p := &Pattern{rows: len(rows), rank: []int{0}}
	for i := range len(rows) * len(rows[0]) {
		if rows[i%len(rows)][i/len(rows)] == '1' {
			p.kept = append(p.kept, i)
		}
		p.rank = append(p.rank, len(p.kept))
	}
	if len(p.kept) == 0 {
		return nil, errors.New("it sends nothing; 1 stands for a bit that is sent")
	}
	return p, nil
}

// Fits reports an error unless the pattern has one row, or one for each of a
// code's outputs.
func (p *Pattern) Fits(outputs int) error {
	if p.rows != 1 && p.rows != outputs {
		return fmt.Errorf("the puncturing pattern %v has %d rows, but the code gives %d bits a step; write a row for each, or a single row without commas",
			p, p.rows, outputs)
	}
	return nil
}

// Rows returns the number of rows in which the pattern was written.
func (p *Pattern) Rows() int { return p.rows }

// Period returns the number of bits after which the pattern repeats.
func (p *Pattern) Period() int { return len(p.rank) - 1 }

// Sends reports whether bit i is sent.
func (p *Pattern) Sends(i int) bool { return p.rank[i%p.Period()+1] > p.rank[i%p.Period()] }

// Sent returns how many of the first n bits are sent.
func (p *Pattern) Sent(n int) int { return n/p.Period()*len(p.kept) + p.rank[n%p.Period()] }

// Source returns which bit is the i-th to be sent, counting both from 0.
func (p *Pattern) Source(i int) int { return i/len(p.kept)*p.Period() + p.kept[i%len(p.kept)] }

// String returns the pattern as [Parse] reads it.
func (p *Pattern) String() string {
	var text strings.Builder
	for row := range p.rows {
		if row > 0 {
			text.WriteString(",")
		}
		for i := row; i < p.Period(); i += p.rows {
			text.WriteString(strconv.Itoa(p.rank[i+1] - p.rank[i]))
		}
	}
	return text.String()
}

// Apply fills sent with those of a frame's bits or LLRs that the pattern sends.
// sent may be the start of frame, but must not otherwise overlap it.
func Apply[T byte | int16 | float32 | float64](p *Pattern, sent, frame []T) error {
	if err := p.checkLengths(len(sent), len(frame)); err != nil {
		return err
	}
	for i := range sent {
		sent[i] = frame[p.Source(i)]
	}
	return nil
}

// Restore undoes [Apply], with an LLR of 0 for each bit that was left out. The
// slices must not overlap.
func Restore[T int16 | float32 | float64](p *Pattern, frame, sent []T) error {
	if err := p.checkLengths(len(sent), len(frame)); err != nil {
		return err
	}
	clear(frame)
	for i, v := range sent {
		frame[p.Source(i)] = v
	}
	return nil
}

func (p *Pattern) checkLengths(sent, frame int) error {
	if p == nil || p.rows == 0 {
		return errors.New("the pattern is nil or empty; get one from puncture.Parse")
	}
	if sent != p.Sent(frame) {
		return fmt.Errorf("the puncturing pattern %v sends %d of %d bits, not %d", p, p.Sent(frame), frame, sent)
	}
	return nil
}
