package puncture

import (
	"fmt"
	"strings"

	"github.com/softflow-fec/softflow/internal/words"
	"github.com/softflow-fec/softflow/phy/internal/refuse"
	"github.com/softflow-fec/softflow/phy/trellis"
)

// The rows for the polynomials 171 and 133. CCSDS 131.0-B, EN 300 421 and
// IEEE 802.11 agree on them, although 802.11 sends the outputs in the other order.
var standard = map[string][2]string{
	"2/3": {"10", "11"},
	"3/4": {"101", "110"},
	"5/6": {"10101", "11010"},
	"7/8": {"1000101", "1111010"},
}

// ForCode is [Parse] for a known code. It checks that the pattern fits the
// code, and also reads the rates 2/3, 3/4, 5/6 and 7/8 as the standard patterns
// of the codes 171,133 and 133,171.
func ForCode(text string, code *trellis.Code) (*Pattern, error) {
	if code == nil || code.Inputs() == 0 {
		return nil, refuse.ErrNoCode
	}
	if strings.ContainsAny(text, "/.") {
		return forRate(words.Rate(text), code)
	}
	p, err := Parse(text)
	if err != nil {
		return nil, err
	}
	if err := p.Fits(code.Outputs()); err != nil {
		return nil, err
	}
	return p, nil
}

func forRate(rate string, code *trellis.Code) (*Pattern, error) {
	rows, known := standard[rate]
	switch {
	case rate == words.Rate(fmt.Sprintf("%d/%d", code.Inputs(), code.Outputs())):
		return Parse("none")
	case !known:
		return nil, fmt.Errorf("no standard pattern gives the code %v the rate %s; write the pattern, a row for each output, such as 101,110", code, rate)
	}
	switch code.String() {
	case "171,133":
		return parseRows(rows[:])
	case "133,171":
		return parseRows([]string{rows[1], rows[0]})
	case "171,-133":
		return nil, fmt.Errorf("CCSDS inverts no output at rate %s, so use the code ccsds-punctured; to puncture %v itself, write the pattern %s,%s",
			rate, code, rows[0], rows[1])
	}
	return nil, fmt.Errorf("the rate %s names a pattern only for the codes 171,133 and 133,171; for %v write the pattern, a row for each output, such as %s,%s",
		rate, code, rows[0], rows[1])
}
