package lanes

import (
	"fmt"
	"math"
)

// Translate sets row i of dst to row index[i] of src, with each value mapped through a
// table that has a column for each lane. The table has 2r+1 rows, for the values from -r
// to r. Translate stops before a row that holds a value beyond those, and returns the
// number of rows that it has set. dst and src may not overlap.
func (o *Ops) Translate(dst, src []int16, index []int32, table []int16) (done int) {
	rows, srcRows := rowCount("table", table), rowCount("src", src)
	if rows%2 == 0 || rows/2 > math.MaxInt16 {
		panic(fmt.Sprintf("lanes: the table has %d rows; it must have an odd number, up to %d", rows, 2*math.MaxInt16+1))
	}
	done = o.translate(first("dst", dst, len(index)*N), src, index, table)
	if done < len(index) && uint(index[done]) >= uint(srcRows) {
		panic(noSuchRow{"src", int(index[done]), srcRows})
	}
	return done
}

func translate(dst, src []int16, index []int32, table []int16) (done int) {
	to, from, entries := Rows(dst), Rows(src), Rows(table)
	for i, row := range index {
		if uint(row) >= uint(len(from)) {
			return i
		}
		var mapped [N]int16
		for l, v := range &from[row] {
			entry := uint(int(v) + len(entries)/2)
			if entry >= uint(len(entries)) {
				return i
			}
			mapped[l] = entries[entry][l]
		}
		to[i] = mapped
	}
	return len(index)
}
