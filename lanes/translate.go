package lanes

import (
	"fmt"
	"math"
)

// Translate maps each value of src through a table that has a column for each lane.
// The table has 2r+1 rows, for the values from -r to r, and a value beyond them takes
// the nearest row. dst may be src.
func (o *Ops) Translate(dst, src, table []int16) {
	rows := rowCount("table", table)
	if rows%2 == 0 || rows/2 > math.MaxInt16 {
		panic(fmt.Sprintf("lanes: the table has %d rows; it must have an odd number, up to %d", rows, 2*math.MaxInt16+1))
	}
	o.translate(first("dst", dst, rowCount("src", src)*N), src, table)
}

func translate(dst, src, table []int16) {
	to, from, rows := Rows(dst), Rows(src), Rows(table)
	r := len(rows) / 2
	for i := range to {
		for l, v := range &from[i] {
			to[i][l] = rows[r+min(max(int(v), -r), r)][l]
		}
	}
}

// Peak returns the greatest magnitude in any lane of a batch.
func (o *Ops) Peak(fixed []int16) (peak int) {
	rowCount("fixed", fixed)
	for _, v := range o.peaks(fixed) {
		peak = max(peak, int(v))
	}
	return peak
}

func peaks(fixed []int16) (found [N]uint16) {
	rows := Rows(fixed)
	for i := range rows {
		for l, v := range &rows[i] {
			found[l] = max(found[l], uint16(v^v>>15-v>>15))
		}
	}
	return found
}
