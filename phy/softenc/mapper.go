package softenc

import (
	"fmt"
	"math"

	"github.com/softflow-fec/softflow/phy/internal/softbit"
)

// Mapper sends uncertain bits as BPSK symbols of any amplitude. It is not safe
// for concurrent use.
type Mapper struct {
	kernels *softbit.Kernels
	scratch [chunkSteps]float64
}

// NewMapper returns a mapper for frames of any length.
func NewMapper() *Mapper { return &Mapper{kernels: softbit.New()} }

// Map fills symbols with each bit's expected symbol, tanh(L/2), scaled so that
// the frame has unit power. It returns the power before scaling, from 0 for a
// frame of erasures, which is sent as zeros, to 1 for certain bits. That is the
// reliability which [DemapGain] needs. The slices must not overlap.
func (m *Mapper) Map(symbols, llrs []float64) (reliability float64, err error) {
	if len(symbols) != len(llrs) {
		return 0, fmt.Errorf("got %d LLRs and room for %d symbols; each LLR gives one", len(llrs), len(symbols))
	}
	if err := checkNumbers(m.kernels, llrs); err != nil {
		return 0, err
	}
	for at := 0; at < len(llrs); at += chunkSteps {
		m.kernels.Split(symbols[at:], m.scratch[:], llrs[at:min(at+chunkSteps, len(llrs))])
	}
	energy := 0.0
	for _, x := range symbols {
		energy += float64(x * x)
	}
	if energy == 0 {
		clear(symbols)
		return 0, nil
	}
	scale := math.Sqrt(float64(len(symbols))) / math.Sqrt(energy)
	for i := range symbols {
		symbols[i] *= scale
	}
	return min(energy/float64(len(symbols)), 1), nil
}

// DemapGain returns the factor that turns a symbol of [Mapper.Map], received
// with an amplitude (1 without fading) and noise of a variance, into an LLR.
//
// If the mapper's LLRs are true, its symbol is √reliability times that of the
// real bit, plus an uncorrelated error of variance 1 - reliability. The factor
// takes that error to be Gaussian. It is +Inf if there is neither error nor noise.
func DemapGain(reliability, amplitude, variance float64) float64 {
	signal := 2 * amplitude * math.Sqrt(reliability)
	if signal == 0 {
		return 0
	}
	return signal / (float64(amplitude*amplitude*(1-reliability)) + variance)
}
