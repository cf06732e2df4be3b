package modem_test

import (
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/modem"
	"github.com/softflow-fec/softflow/phy/noise"
)

func TestDemappingOverAnInputIsRightOrRefused(t *testing.T) {
	for _, name := range modem.Presets() {
		for _, width := range []int{1, 32} {
			m := testkit.Must(modem.Parse(name))
			d, n := testkit.Must(m.NewDemapper(modem.Exact, width)), 1000*m.Bits()*width
			for input := range 3 {
				llrs, want, numbers := make([]float32, n), make([]float32, n), make([]float32, n)
				noise.NewSource(1, 0).Uniform(numbers)
				r := modem.Received{Symbols: numbers[:1000*m.Dimensions()*width], Gains: numbers[:1000*width], Prior: numbers, Variance: 1}
				testkit.Must(0, d.Demap(want, r))

				shared := []*[]float32{&r.Symbols, &r.Gains, &r.Prior}[input]
				*shared = append(llrs[:0], *shared...)
				if err := d.Demap(llrs, r); len(*shared) < n {
					testkit.Refused(t, err, "overlap")
				} else if err != nil || !slices.Equal(llrs, want) {
					t.Errorf("%s, width %d, in place of input %d: other LLRs, error %v", name, width, input, err)
				}
			}
		}
	}
}
