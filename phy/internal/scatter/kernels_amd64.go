//go:build !purego

package scatter

import "github.com/softflow-fec/softflow/internal/isa"

func init() { kernels[isa.AVX2], kernels[isa.AVX512] = quantiseAVX2, quantiseAVX512 }
