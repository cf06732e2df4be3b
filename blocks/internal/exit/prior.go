// Package exit holds the two blocks of an EXIT chart: a source of priors that have a
// given mutual information with some bits, and a probe of that information in any
// LLRs.
package exit

import (
	"math"
	"sort"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/lanes/elementary"
	"github.com/softflow-fec/softflow/phy/noise"
)

// Specs returns the package's block types.
func Specs() []graph.Spec { return []graph.Spec{gaussianPrior, information} }

var gaussianPrior = graph.Spec{
	Type:    "gaussian_prior",
	About:   "Gives consistent Gaussian LLRs that have a given mutual information with the bits, as an EXIT chart assumes of a prior.",
	Inputs:  []graph.Port{{Name: "in", Kind: graph.Bits, Help: "the true bits"}},
	Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs, Help: "their a priori LLRs"}},
	Params:  []graph.Param{{Name: "information", Type: graph.Float, Required: true, Min: 0, Max: 1, Help: "the mutual information, in bits"}},
	Random:  true,
	Setup: func(s *graph.Setup) (graph.Maker, error) {
		wanted := s.Float("information")
		s.AllowRegrouping()
		return func(env *graph.Env) (graph.Block, error) {
			sigma, draws := inverseJ(wanted), noise.NewBatch(env.Key, 0)
			return graph.Func(func(c *graph.Call) error {
				draws.SeedLanes(c.RoundKey(env.Key), c.Index)
				draws.GaussianLLRs(c.Out[0].Floats, c.In[0].Bits, sigma)
				return nil
			}), nil
		}, nil
	},
}

// j is ten Brink's J: the mutual information of a consistent Gaussian LLR, whose mean
// is half its variance. On so smooth an integrand the trapezoidal rule is exact to the
// last digits, and it needs no nodes from a library, which would differ between
// processors.
func j(sigma float64) float64 {
	const reach, step = 9, 1.0 / 32 // standard deviations
	sum := 0.0
	for z := float64(-reach); z <= reach; z += step {
		sum += float64(elementary.Exp(-z*z/2) * equivocation(sigma*(float64(sigma/2)+z)))
	}
	return 1 - float64(sum*(step/math.Sqrt2/math.SqrtPi))
}

// inverseJ returns the sigma that has a given information. The largest that it gives
// has an information of 1 to twelve digits.
func inverseJ(information float64) float32 {
	const most, steps = 16, 1 << 16
	return float32(sort.Search(steps, func(i int) bool { return information == 0 || j(float64(i)*most/steps) >= information })) * most / steps
}

// equivocation is log2(1 + e^-llr): the information, in bits, that is still missing
// given an LLR which is positive where it is right.
func equivocation(llr float64) float64 {
	return (max(-llr, 0) + elementary.Log1p(elementary.Exp(-math.Abs(llr)))) / math.Ln2
}
