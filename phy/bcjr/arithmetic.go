package bcjr

import (
	"math"

	"github.com/softflow-fec/softflow/phy/internal/maxstar"
	"github.com/softflow-fec/softflow/phy/internal/siso"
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
	// Each word rounds one kind of variable. The zero word keeps a float64.
	input, gamma, alpha, beta, output word
	// reliability is the LLR of one unit of the input word.
	reliability float64
	// resolution is the magnitude below which an output may be only the error of sum.
	resolution float64
	// weakLimit bounds the inputs of a frame whose outputs max-log may have to recompute.
	weakLimit float64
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
		return arithmetic{sum: table.Sum, reliability: 1, resolution: 8 * worst, weakLimit: 1}, err
	case FixedPoint:
		return newFixedPoint(c.Words, c.Reliability)
	default:
		return arithmetic{sum: maxstar.Exact, reliability: 1, resolution: 1e-11, weakLimit: siso.Firm}, nil
	}
}

func (a *arithmetic) channel(llr float64) float64 {
	return saturate(a.reliability * a.input.signed(llr/a.reliability))
}

func (a *arithmetic) llr(llr float64) float64 { return a.output.signed(saturate(llr)) }

func saturate(llr float64) float64 { return min(max(llr, -certain), certain) }
