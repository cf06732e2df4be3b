package sova

import "github.com/softflow-fec/softflow/phy/trellis"

// The first rows of gamma hold the impossible and 0.
const forbidden, emptyPrefix = 0, 1

// tables are a trellis as the kernels read it. A branch's label is its input bits, then its
// code bits. An entry is the offset of a row, or the length of the list that follows.
type tables struct {
	// prefixes has two lists for each bit of a label: the prefixes that go on with 0, and
	// with 1. Each entry makes the next row of gamma, so only labels that occur get one.
	prefixes []uint32
	// body and tail have each arriving branch's start state and its row of gamma.
	body, tail []uint32
	// targets has each arriving branch's row of through, which is in the order of leaving. classes has
	// a list of those that leave each state, then for each bit of a label those with 0, and with 1.
	targets, classes []uint32
	// ends has where each even state goes with input 0 and with 1. It is nil unless the next state
	// goes there with 1 and 0, as in a recursive code of one input. It lets the vector kernels take a
	// short cut, for at most one posterior.
	ends []uint32
}

// newTables returns the tables for rows of so many lanes.
func newTables(code *trellis.Code, width int) (t tables) {
	branches, k := code.Branches().Arriving(), code.Inputs()
	offset := func(row int) uint32 { return uint32(row * width) }
	for _, b := range branches {
		t.targets = append(t.targets, offset(b.From<<k+b.Input))
	}
	leaving, crossed := code.Branches().Leaving(), k == 1
	for i, b := range leaving {
		if b.Input == 0 {
			t.classes = append(t.classes, 1<<k)
		}
		t.classes, crossed = append(t.classes, offset(i)), crossed && b.To == leaving[i^3].To
	}
	for i := 0; crossed && i < len(leaving); i += 4 {
		t.ends = append(t.ends, offset(leaving[i].To), offset(leaving[i+1].To))
	}
	rows, rowOf := emptyPrefix+1, map[int]int{0: emptyPrefix}
	for j := range k + code.Outputs() {
		longer := map[int]int{}
		for value := range 2 {
			var parents, class []uint32
			for i, b := range branches {
				if prefix := (b.Output<<k | b.Input) & (2<<j - 1); prefix>>j == value {
					if class = append(class, t.targets[i]); longer[prefix] == 0 {
						parents = append(parents, offset(rowOf[prefix&^(1<<j)]))
						longer[prefix], rows = rows, rows+1
					}
				}
			}
			t.prefixes = append(append(t.prefixes, uint32(len(parents))), parents...)
			t.classes = append(append(t.classes, uint32(len(class))), class...)
		}
		rowOf = longer
	}
	for _, b := range branches {
		row := rowOf[b.Output<<k|b.Input]
		if t.body = append(t.body, offset(b.From), offset(row)); b.Input != code.TailInput(b.From) {
			row = forbidden
		}
		t.tail = append(t.tail, offset(b.From), offset(row))
	}
	return t
}
