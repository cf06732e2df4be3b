package trellis_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/phy/trellis"
)

func TestBranchesAreThoseOfTheTextbookTrellis(t *testing.T) {
	code, err := trellis.Parse("7,5")
	if err != nil {
		t.Fatal(err)
	}
	var all []trellis.Branch
	// A state has its newest bit highest, and an output its first bit lowest.
	for i, ends := range [][2]int{{0, 0}, {2, 3}, {0, 3}, {2, 0}, {1, 1}, {3, 2}, {1, 2}, {3, 1}} {
		all = append(all, trellis.Branch{From: i / 2, To: ends[0], Input: i % 2, Output: ends[1]})
	}
	arriving := []trellis.Branch{all[0], all[2], all[4], all[6], all[1], all[3], all[5], all[7]}
	if b := code.Branches(); b.Fan() != 2 || !slices.Equal(b.Leaving(), all) || !slices.Equal(b.Arriving(), arriving) {
		t.Errorf("%d branches leave a state: %v; they arrive as %v", b.Fan(), b.Leaving(), b.Arriving())
	}
}
