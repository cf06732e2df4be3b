//go:build !purego

package sova

import (
	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

func init() {
	kernels[isa.AVX2] = kernel{lanes.N, forwardAVX2, backwardAVX2, lessAVX2}
	kernels[isa.AVX512] = kernel{lanes.N, forwardAVX512, backwardAVX512, lessAVX512}
}
