//go:build !purego

package siso

import "github.com/softflow-fec/softflow/internal/isa"

func init() {
	mapUnrolled[isa.AVX2] = map[string]unrolled{
		"1,5/7":   {back5Over7FloatAVX2, forth5Over7FloatAVX2},
		"1,15/13": {back15Over13FloatAVX2, forth15Over13FloatAVX2},
		"1,33/23": {back33Over23FloatAVX2, forth33Over23FloatAVX2},
		"1,35/23": {back35Over23FloatAVX2, forth35Over23FloatAVX2},
	}
	mapUnrolled[isa.AVX512] = map[string]unrolled{
		"1,5/7":   {back5Over7FloatAVX512, forth5Over7FloatAVX512},
		"1,15/13": {back15Over13FloatAVX512, forth15Over13FloatAVX512},
		"1,33/23": {back33Over23FloatAVX512, forth33Over23FloatAVX512},
		"1,35/23": {back35Over23FloatAVX512, forth35Over23FloatAVX512},
	}
	maxLogUnrolled[isa.AVX2] = map[string]unrolled{
		"1,5/7":   {back5Over7LogsAVX2, forth5Over7LogsAVX2},
		"1,15/13": {back15Over13LogsAVX2, forth15Over13LogsAVX2},
		"1,33/23": {back33Over23LogsAVX2, forth33Over23LogsAVX2},
		"1,35/23": {back35Over23LogsAVX2, forth35Over23LogsAVX2},
	}
	maxLogUnrolled[isa.AVX512] = map[string]unrolled{
		"1,5/7":   {back5Over7LogsAVX512, forth5Over7LogsAVX512},
		"1,15/13": {back15Over13LogsAVX512, forth15Over13LogsAVX512},
		"1,33/23": {back33Over23LogsAVX512, forth33Over23LogsAVX512},
		"1,35/23": {back35Over23LogsAVX512, forth35Over23LogsAVX512},
	}
	floatMaxLogKernels[isa.AVX2] = kernels[float32]{
		weighLogsAVX2, contractLogsAVX2, sweepLogsAVX2, emitLogsAVX2, butterfliesLogsAVX2,
		productsKernels[float32]{2: products2LogsAVX2, products3LogsAVX2, products4LogsAVX2, products5LogsAVX2},
	}
	floatMaxLogKernels[isa.AVX512] = kernels[float32]{
		weighLogsAVX512, contractLogsAVX512, sweepLogsAVX512, emitLogsAVX512, butterfliesLogsAVX512,
		productsKernels[float32]{2: products2LogsAVX512, products3LogsAVX512, products4LogsAVX512, products5LogsAVX512},
	}
}
