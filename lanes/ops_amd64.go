//go:build !purego

package lanes

import "github.com/softflow-fec/softflow/internal/isa"

// zeroRow is what the gather kernels copy for a negative index.
var zeroRow [N]float32 //nolint:unused // read by assembly

func init() {
	opsFor[isa.AVX2] = Ops{
		tileAVX2, packAVX2, unpackAVX2, countBelowAVX2, nthAVX2, quantiseAVX2, dequantiseAVX2,
		decideAVX2, decideFixedAVX2, gatherAVX2, gatherFixedAVX2, countDifferingAVX2, skipNumbersAVX2,
		lookupAVX2, scaleAVX2, fadeAVX2, leastAVX2, leastFixedAVX2, scaleFixedAVX2, translateAVX2,
	}
	opsFor[isa.AVX512] = Ops{
		tileAVX512, packAVX512, unpackAVX512, countBelowAVX512, nthAVX512, quantiseAVX512, dequantiseAVX512,
		decideAVX512, decideFixedAVX512, gatherAVX512, gatherFixedAVX512, countDifferingAVX512, skipNumbersAVX512,
		lookupAVX512, scaleAVX512, fadeAVX512, leastAVX512, leastFixedAVX512, scaleFixedAVX512, translateAVX512,
	}
	fixedArithmetic[isa.AVX2] = Arithmetic[int16]{
		addFixedAVX2, subFixedAVX2, lesserFixedAVX2, greaterFixedAVX2, mulSignFixedAVX2, minSumFixedAVX2, chooseFixedAVX2,
	}
	floatArithmetic[isa.AVX2] = Arithmetic[float32]{
		addAVX2, subAVX2, lesserAVX2, greaterAVX2, mulSignAVX2, minSumAVX2, chooseAVX2,
	}
	fixedArithmetic[isa.AVX512] = Arithmetic[int16]{
		addFixedAVX512, subFixedAVX512, lesserFixedAVX512, greaterFixedAVX512, mulSignFixedAVX512, minSumFixedAVX512, chooseFixedAVX512,
	}
	floatArithmetic[isa.AVX512] = Arithmetic[float32]{
		addAVX512, subAVX512, lesserAVX512, greaterAVX512, mulSignAVX512, minSumAVX512, chooseAVX512,
	}
}
