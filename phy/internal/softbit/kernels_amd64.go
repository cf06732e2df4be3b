//go:build !purego

package softbit

import "github.com/softflow-fec/softflow/internal/isa"

func init() {
	byLevel[isa.AVX2] = &Kernels{largeAVX2, splitAVX2, joinAVX2, minSumAVX2, advanceAVX2}
	byLevel[isa.AVX512] = &Kernels{largeAVX512, splitAVX512, joinAVX512, minSumAVX512, advanceAVX512}
}
