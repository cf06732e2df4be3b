//go:build !purego

package acs

import (
	"math/bits"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/lanes"
)

func (k *Kernel) vectorForward(decisions []uint32, llrs []Row, table []branch, steps int) (done bool) {
	if k.level == isa.Portable {
		return false
	}
	general, crosswise := sweepAVX2, sweepCrosswiseAVX2
	if k.level == isa.AVX512 {
		general, crosswise = sweepAVX512, sweepCrosswiseAVX512
		if k.standard {
			k.sweep(sweepTwiceAVX512, decisions, llrs, table, steps/2)
			decisions, llrs, steps = decisions[steps&^1*Words(k.code):], llrs[steps&^1*k.code.Outputs():], steps&1
		}
	}
	if k.groups != nil {
		k.sweep(crosswise, decisions, llrs, k.groups, steps)
	} else {
		k.sweep(general, decisions, llrs, table, steps)
	}
	return true
}

// A sweeper takes the metrics back and forth between old and next.
type sweeper = func(old, next, gamma []Row, table []uint64, llrs []Row, decisions []uint32, shed *[lanes.N]int32, passes, states, outputs int, limit int16)

func (k *Kernel) sweep(run sweeper, decisions []uint32, llrs []Row, table []uint64, passes int) {
	if passes > 0 {
		run(k.metrics, k.spare, k.gamma, table, llrs, decisions, &k.Shed, passes, k.code.States(), k.code.Outputs(), k.limit)
	}
	if passes%2 == 1 {
		k.metrics, k.spare = k.spare, k.metrics
	}
}

func (k *Kernel) runKnockOut(rows []Row, decisions []uint32) {
	switch k.level {
	case isa.AVX512:
		knockOutAVX512(rows, decisions)
	case isa.AVX2:
		knockOutAVX2(rows, decisions)
	default:
		knockOut(rows, decisions, 1, k.Lanes)
	}
}

func (k *Kernel) runWalk(w *walk) {
	if k.level == isa.Portable {
		w.run()
		return
	}
	walkAVX2(w.path, w.decisions, w.scratch, w.taps, w.steps, w.inputs, bits.TrailingZeros(uint(w.states)))
}
