package receiver

import (
	"math"

	"github.com/softflow-fec/softflow/lanes/elementary"
)

// A comparison says how closely received values follow the decoded codeword.
type comparison struct {
	// errors counts the values whose sign is not the codeword's. An erasure is half an error.
	errors, values float64
	// The values that are neither erased nor infinite are taken as ±a plus noise of variance σ².
	// noise is their count times σ²/(a²+σ²), so sums of it do not depend on the amplitude.
	noise, measured float64
}

// compare takes aligned values, of which so many were sent, and a word for each code bit.
func compare(llrs []float32, codeword []uint32, sent int) comparison {
	agreement, measured := 0, 0
	var sum, squares float64
	for i, v := range llrs {
		word := math.Float32bits(v) ^ codeword[i]<<31
		present := int(min(word<<1, 1))
		agreement += present * (1 - 2*int(word>>31))
		if x := float64(math.Float32frombits(word)); !math.IsInf(x, 0) {
			sum, squares, measured = sum+x, squares+float64(x*x), measured+present
		}
	}
	c := comparison{errors: float64(sent-agreement) / 2, values: float64(sent)}
	if measured > 1 {
		// The estimate of a takes one degree of freedom.
		c.noise, c.measured = float64(measured)-sum*sum/squares, float64(measured-1)
	}
	return c
}

// follow adds a sample to a moving sum over about 64 of them.
func (c *comparison) follow(sample comparison) {
	add := func(sum, x float64) float64 { return float64(sum*(63.0/64)) + x }
	*c = comparison{add(c.errors, sample.errors), add(c.values, sample.values), add(c.noise, sample.noise), add(c.measured, sample.measured)}
}

// esN0 returns a²/2σ² as [Status] gives it.
func (c *comparison) esN0() float64 {
	const least, most = 0.1, 1e4
	ratio := most
	if c.measured == 0 {
		ratio = least
	} else if c.noise > 0 {
		ratio = min(max((c.measured-c.noise)/c.noise/2, least), most)
	}
	return math.Round(100*elementary.Log10(ratio)) / 10
}
