package interleave

import (
	"fmt"
	"math"
)

// block writes a matrix by rows and reads it by columns. Reading each column
// from the bottom up turns the matrix by 90 degrees, which moves the last
// input, the least protected by an open trellis, away from the end (Lin and
// Cheng, "Improvements in SOVA-Based Decoding for Turbo Codes").
func block(n, rows int, upwards bool) ([]int32, error) {
	if rows == 0 {
		if rows = int(math.Sqrt(float64(n))); rows*rows != n {
			return nil, fmt.Errorf("%d is not a square; %s, or give the number of rows after a colon",
				n, nearestSizes(rows*rows, (rows+1)*(rows+1)))
		}
	}
	if n%rows != 0 {
		return nil, fmt.Errorf("%d positions do not fill %d rows; %s", n, rows, nearestSizes(n-n%rows, n-n%rows+rows))
	}
	columns := n / rows
	return tabulate(n, func(i int) int {
		row := i % rows
		if upwards {
			row = rows - 1 - row
		}
		return row*columns + i/rows
	}), nil
}
