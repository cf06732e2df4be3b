package chart

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
	"gonum.org/v1/plot/plotter"
)

// A referenceCurve is one column. Its rate is ber, fer, or "" if its name does not say.
type referenceCurve struct {
	label, rate string
	points      plotter.XYs
}

var notAlphanumeric = regexp.MustCompile(`[^a-z0-9]+`)

func (r Reference) title(column int) string {
	if column < len(r.header) {
		return r.header[column]
	}
	return ""
}

// rateOf returns the error rate that a column's title names: ber, fer or "". The
// bounds of the intervals in flowrun's own CSV name none.
func rateOf(title string) string {
	if strings.HasSuffix(title, "_low") || strings.HasSuffix(title, "_high") {
		return ""
	}
	for _, word := range notAlphanumeric.Split(strings.ToLower(title), -1) {
		switch word {
		case "ber":
			return "ber"
		case "fer", "bler", "wer":
			return "fer"
		}
	}
	return ""
}

// curves takes x from the column with that title, or else from the first. If any title
// names an error rate, only such columns become curves.
func (r Reference) curves(x string) (curves []referenceCurve, err error) {
	xColumn := max(0, slices.IndexFunc(r.header, func(title string) bool {
		return strings.TrimSuffix(notAlphanumeric.ReplaceAllString(strings.ToLower(title), ""), "db") == notAlphanumeric.ReplaceAllString(x, "")
	}))
	named := namesRate(r.header)
	for column := range r.columns() {
		title := r.title(column)
		if column == xColumn || named && rateOf(title) == "" {
			continue
		}
		c := referenceCurve{label: title, rate: rateOf(title)}
		if len(title) <= len("bler") && (named || title == "") {
			c.label = strings.TrimSuffix(filepath.Base(r.path), filepath.Ext(r.path))
		}
		if c.points, err = r.points(xColumn, column); err != nil {
			return nil, err
		} else if len(c.points) > 0 {
			curves = append(curves, c)
		}
	}
	if len(curves) == 0 || len(curves) > maxCurves {
		return nil, fmt.Errorf("%s has %d columns of error rates after that of %s; it may have from 1 to %d", r.path, len(curves), x, maxCurves)
	}
	return curves, nil
}

// points leaves out empty cells, and zeros, which a logarithmic axis cannot show.
func (r Reference) points(xColumn, column int) (points plotter.XYs, err error) {
	for _, row := range r.rows {
		if r.header != nil && filledCells(row.cells) > len(r.header) {
			return nil, fmt.Errorf("%s:%d: it has %d cells under %d titles; write decimals with a point", r.path, row.line, len(row.cells), len(r.header))
		}
		if max(xColumn, column) >= len(row.cells) || row.cells[column] == "" {
			continue
		}
		x, errX := words.Float(row.cells[xColumn])
		y, errY := words.Float(row.cells[column])
		switch err := cmp.Or(errX, errY); {
		case err != nil:
			return nil, fmt.Errorf("%s:%d: %w", r.path, row.line, err)
		case y < 0 || y > 1:
			return nil, fmt.Errorf("%s:%d: %v is not an error rate, which lies from 0 to 1", r.path, row.line, y)
		case y > 1e-30:
			points = append(points, plotter.XY{X: x, Y: y})
		}
	}
	slices.SortStableFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	return points, nil
}
