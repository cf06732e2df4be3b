//go:build !purego

package lanes

import "github.com/softflow-fec/softflow/internal/isa"

// zeroRow is what the gather kernels copy for a negative index.
var zeroRow [N]float32 //nolint:unused // read by assembly

func init() {
	opsFor[isa.AVX2] = Ops{
		tileAVX2, packAVX2, unpackAVX2, countBelowAVX2, nthAVX2, quantiseAVX2, dealAVX2, dequantiseAVX2,
		decideAVX2, decideFixedAVX2, gatherAVX2, gatherFixedAVX2, countDifferingAVX2, skipNumbersAVX2,
		lookupAVX2, scaleAVX2, fadeAVX2, leastAVX2, leastFixedAVX2,
	}
	opsFor[isa.AVX512] = Ops{
		tileAVX512, packAVX512, unpackAVX512, countBelowAVX512, nthAVX512, quantiseAVX512, dealAVX512, dequantiseAVX512,
		decideAVX512, decideFixedAVX512, gatherAVX512, gatherFixedAVX512, countDifferingAVX512, skipNumbersAVX512,
		lookupAVX512, scaleAVX512, fadeAVX512, leastAVX512, leastFixedAVX512,
	}
}
