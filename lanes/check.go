package lanes

import "fmt"

// The kernels check no bounds, so every slice passes through these first. Slicing
// alone would not do, as it accepts any length up to the capacity.

// rowCount returns the rows of a batch, which must all be whole.
func rowCount[T Number](name string, batch []T) int {
	if len(batch)%N != 0 {
		panic(partialRow{name, len(batch)})
	}
	return len(batch) / N
}

// first returns the first n elements of s, which must have so many.
func first[T any](name string, s []T, n int) []T {
	if len(s) < n {
		panic(tooShort{name, len(s), n})
	}
	return s[:n]
}

// Formatting these messages only when they are printed lets the checks be inlined.
type (
	partialRow struct {
		name string
		has  int
	}
	tooShort struct {
		name       string
		has, needs int
	}
	noSuchRow struct {
		name      string
		row, rows int
	}
)

func (e partialRow) Error() string {
	return fmt.Sprintf("lanes: %s has %d values; it must have whole rows of %d", e.name, e.has, N)
}

func (e tooShort) Error() string {
	return fmt.Sprintf("lanes: %s has %d elements; it must have at least %d", e.name, e.has, e.needs)
}

func (e noSuchRow) Error() string {
	return fmt.Sprintf("lanes: the index names row %d, but %s has only %d rows", e.row, e.name, e.rows)
}

func checkWidth(width int) {
	if width != 1 && width != N {
		panic(fmt.Sprintf("lanes: the width is %d; it must be 1 or %d", width, N))
	}
}

func checkRow(name string, row, rows int) {
	if row >= rows {
		panic(noSuchRow{name, row, rows})
	}
}
