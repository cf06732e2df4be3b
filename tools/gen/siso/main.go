// Command siso generates the kernels of phy/internal/siso. Their Go twins there say
// what each one computes.
package main

import (
	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

func main() {
	vec.Write(func(isa vec.ISA) {
		g := wide.Gen{ISA: isa}
		for _, k := range []kernels{fixedKernels(g), floatKernels(g), logsKernels(g)} {
			k.weigh()
			k.contract()
			k.sweep()
			k.butterflies()
			k.emit()
			for variables := 2; variables <= 5; variables++ {
				k.products(variables)
			}
		}
		for _, code := range rscCodes {
			for _, k := range []kernels{floatKernels(g), logsKernels(g)} {
				u := unrolled{k, code.parity, code.feedback}
				u.back()
				u.forth()
			}
			if c := newRSC(g, code.parity, code.feedback); c.fits() {
				c.retreat()
				c.block()
				if c.loose = true; c.runs() {
					c.straightRuns()
					c.inPlaceRuns()
				}
			}
		}
		for variables := 2; variables <= 5; variables++ {
			fixed{g}.labels(variables)
		}
		for memory := 2; memory <= 4; memory++ {
			if s := newSmall(g, memory); s.fits() {
				s.retreat()
				s.block("FeedForward", small.feedForward)
				s.block("Recursive", small.recursive)
			}
		}
	})
}
