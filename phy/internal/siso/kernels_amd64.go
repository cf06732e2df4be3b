//go:build !purego

package siso

import "github.com/softflow-fec/softflow/internal/isa"

func init() {
	maxLogKernels[isa.AVX2] = kernels[int16]{
		weighFixedAVX2, contractFixedAVX2, sweepFixedAVX2, emitFixedAVX2, butterfliesFixedAVX2,
		productsKernels[int16]{2: products2FixedAVX2, products3FixedAVX2, products4FixedAVX2, products5FixedAVX2},
	}
	maxLogKernels[isa.AVX512] = kernels[int16]{
		weighFixedAVX512, contractFixedAVX512, sweepFixedAVX512, emitFixedAVX512, butterfliesFixedAVX512,
		productsKernels[int16]{2: products2FixedAVX512, products3FixedAVX512, products4FixedAVX512, products5FixedAVX512},
	}
	mapKernels[isa.AVX2] = kernels[float32]{
		weighFloatAVX2, contractFloatAVX2, sweepFloatAVX2, emitFloatAVX2, butterfliesFloatAVX2,
		productsKernels[float32]{2: products2FloatAVX2, products3FloatAVX2, products4FloatAVX2, products5FloatAVX2},
	}
	mapKernels[isa.AVX512] = kernels[float32]{
		weighFloatAVX512, contractFloatAVX512, sweepFloatAVX512, emitFloatAVX512, butterfliesFloatAVX512,
		productsKernels[float32]{2: products2FloatAVX512, products3FloatAVX512, products4FloatAVX512, products5FloatAVX512},
	}

	// AVX2 has too few registers for 16 states.
	rscKernels[isa.AVX2] = map[string]fused{
		"1,5/7":   {retreat5Over7AVX2, block5Over7AVX2, 2},
		"1,15/13": {retreat15Over13AVX2, block15Over13AVX2, 2},
	}
	rscKernels[isa.AVX512] = map[string]fused{
		"1,5/7":   {retreat5Over7AVX512, block5Over7AVX512, 2},
		"1,15/13": {retreat15Over13AVX512, block15Over13AVX512, 2},
		"1,33/23": {retreat33Over23AVX512, block33Over23AVX512, 2},
		"1,35/23": {retreat35Over23AVX512, block35Over23AVX512, 2},
	}
	rscRuns[isa.AVX2] = map[string]runKernels[int16]{"1,15/13": {
		retreatRun15Over13AVX2, extrinsicRun15Over13AVX2, posteriorRun15Over13AVX2, nil,
	}}
	rscRuns[isa.AVX512] = map[string]runKernels[int16]{"1,15/13": {
		retreatRun15Over13AVX512, extrinsicRun15Over13AVX512, posteriorRun15Over13AVX512, nil,
	}}
	rscPairs[isa.AVX2] = map[string]pairKernels{"1,15/13": {
		{retreatClamped15Over13AVX2, decodeClamped15Over13AVX2}, {retreatWhole15Over13AVX2, decodeWhole15Over13AVX2},
	}}
	rscPairs[isa.AVX512] = map[string]pairKernels{"1,15/13": {
		{retreatClamped15Over13AVX512, decodeClamped15Over13AVX512}, {retreatWhole15Over13AVX512, decodeWhole15Over13AVX512},
	}}
	smallKernels[isa.AVX2] = small{
		[...]labelsKernel{2: labels2AVX2, labels3AVX2, labels4AVX2, labels5AVX2},
		[...]smallRecursions{
			2: {retreat4AVX2, blockFeedForward4AVX2, blockRecursive4AVX2},
			3: {retreat8AVX2, blockFeedForward8AVX2, blockRecursive8AVX2},
			4: {},
		},
	}
	smallKernels[isa.AVX512] = small{
		[...]labelsKernel{2: labels2AVX512, labels3AVX512, labels4AVX512, labels5AVX512},
		[...]smallRecursions{
			2: {retreat4AVX512, blockFeedForward4AVX512, blockRecursive4AVX512},
			3: {retreat8AVX512, blockFeedForward8AVX512, blockRecursive8AVX512},
			4: {retreat16AVX512, blockFeedForward16AVX512, blockRecursive16AVX512},
		},
	}
}
