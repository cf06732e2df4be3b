package receiver

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Alignment is a way to read received values as a code's bits.
type Alignment struct {
	// Phase is the position of the stream's first value in the period of the
	// puncturing pattern, or in a step if there is none.
	Phase int

	order int // an index of orders
	flip  int // bit 0 negates the odd values of those sent, and bit 1 the even
}

// orders says how far from its own position an even and an odd value is received. A stream
// may start with I or with Q, so each disorder has two entries. A rail that is a symbol late,
// as OQPSK leaves it, is the same as a swap in another phase; both together need the last two.
var orders = [...][2]int{{0, 0}, {1, -1}, {-1, 1}, {-2, 2}, {2, -2}}

// staggered reports whether the alignment has one of the last two orders.
func (a Alignment) staggered() bool { return a.order > 2 }

// signs is the text of each flip.
var signs = []string{"++", "+-", "-+", "--"}

// ParseAlignment reads PHASE:ORDER:SIGNS, as [Alignment.Text] gives it. ORDER and SIGNS
// may be left out from the right, so "0" is a stream as the encoder gave it.
//
//	ORDER  0 as sent; 1 values 0 and 1 swapped, and so on; 2 values 1 and 2 swapped;
//	       3 the even values two early and the odd ones two late; 4 the reverse
//	SIGNS  + or - for the even values of those sent, and again for the odd ones
func ParseAlignment(text string) (Alignment, error) {
	fields := []string{"", "0", signs[0]}
	copy(fields, strings.SplitN(text, ":", len(fields)))
	phase, badPhase := strconv.Atoi(fields[0])
	order, badOrder := strconv.Atoi(fields[1])
	flip := slices.Index(signs, fields[2])
	if badPhase != nil || badOrder != nil || phase < 0 || order < 0 || order >= len(orders) || flip < 0 {
		return Alignment{}, fmt.Errorf("%q is not an alignment; write PHASE:ORDER:SIGNS, with a phase from 0, an order from 0 to %d and two signs, such as 1:0:+-", text, len(orders)-1)
	}
	return Alignment{phase, order, flip}, nil
}

// Text returns the alignment as [ParseAlignment] reads it.
func (a Alignment) Text() string { return fmt.Sprintf("%d:%d:%s", a.Phase, a.order, signs[a.flip]) }

// String describes the alignment for a log.
func (a Alignment) String() string {
	words := []string{fmt.Sprint("phase ", a.Phase)}
	if a.staggered() {
		words = append(words, "I and Q swapped and staggered")
	} else if a.order > 0 {
		words = append(words, "I and Q swapped")
	}
	if a.flip > 0 {
		words = append(words, [...]string{1: "I or Q negated", 2: "I or Q negated", 3: "negated"}[a.flip])
	}
	return strings.Join(words, ", ")
}
