package bcjr

import (
	"math"

	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/internal/maxstar"
	"github.com/softflow-fec/softflow/phy/internal/rescue"
)

// certain is the magnitude at which LLRs saturate, in and out. It keeps sums
// finite when certain inputs contradict each other.
const certain = 1e30

// impossible is ln 0.
var impossible = math.Inf(-1)

// An arithmetic works on logarithms of probabilities, so + multiplies.
type arithmetic struct {
	// sum adds two probabilities.
	sum func(a, b float64) float64
	// stair is the range of a-b that shares an entry, if sum has a table.
	stair float64
	levels
	// reliability is the LLR of one unit of the input word.
	reliability float64
	// rule has the error of sum, unless that is 0.
	rule rescue.Rule
}

var maxLog = arithmetic{sum: func(a, b float64) float64 { return max(a, b) }, reliability: 1}

func newArithmetic(c Config) (arithmetic, error) {
	switch c.Algorithm {
	case MaxLog:
		return maxLog, nil
	case LogMAP:
		table, err := maxstar.NewTable(c.TableSize)
		worst := math.Ln2 - table.Correction(0)
		// Ordinary outputs also lie below this coarse resolution, so only very weak frames are
		// recomputed.
		return arithmetic{sum: table.Sum, stair: table.Stair(), reliability: 1, rule: repairRule(8*worst, 1)}, err
	case FixedPoint:
		return newFixedPoint(c.Words, c.Reliability)
	default:
		return arithmetic{sum: maxstar.Exact, reliability: 1, rule: repairRule(1e-11, rescue.Strong)}, nil
	}
}

// repairRule returns the rule for frames whose inputs are at most weak in magnitude.
func repairRule(resolution, weak float64) rescue.Rule {
	return rescue.Rule{Resolution: resolution, Strong: math.Nextafter(weak, certain), Known: certain, Squash: elementary.Tanh}
}

func (a *arithmetic) channel(llr float64) float64 {
	return saturate(a.reliability * a.input.signed(llr/a.reliability))
}

func (a *arithmetic) llr(llr float64) float64 { return a.output.signed(saturate(llr)) }

func saturate(llr float64) float64 { return min(max(llr, -certain), certain) }
