package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

const (
	floor          = 0x1p-60
	sure           = 0x1p100
	exponentBits   = 0x7f800000
	reciprocalBits = (2*127 + 46) << 23
	rounder        = 0x1.8p23
)

// float is MAP on float32 probabilities.
type float struct{ wide.Gen }

// Floats that are not negative are ordered as their bits are.
func floatKernels(g wide.Gen) kernels {
	return kernels{Gen: g, arithmetic: float{g}, name: "Float", typ: "float32", size: 4, plus: VADDPS, times: VMULPS, max: VPMAXSD}
}

func (f float) sum(a, b wide.Value) wide.Value {
	least, most := f.Float(-sure), f.Float(sure)
	finite := func(llr wide.Value) wide.Value { return f.Do(VMINPS, f.Do(VMAXPS, llr, least), most) }
	return f.Do(VADDPS, finite(a), finite(b))
}

func (f float) exp2(x wide.Value) wide.Value {
	x = f.Do(VMAXPS, x, f.Float(-60))
	magic := f.Float(rounder)
	whole := f.Do(VADDPS, x, magic)
	fraction := f.Do(VSUBPS, x, f.Do(VSUBPS, whole, magic))
	return f.Do(VPADDD, f.Horner("expSeries", 6, fraction), f.Shift(VPSLLD, whole, 23))
}

func (f float) logRatio(p, q wide.Value) wide.Value {
	octaves := f.Shift(VPSRAD, f.Do(VPADDD, f.Do(VPSUBD, p, q), f.Bits(1<<22)), 23)
	shift := f.Do(VPSUBD, f.Do(wide.And, q, f.Bits(exponentBits)), f.Float(1))
	p, q = f.Do(VPSUBD, f.Do(VPSUBD, p, shift), f.Shift(VPSLLD, octaves, 23)), f.Do(VPSUBD, q, shift)
	z := f.Do(VDIVPS, f.Do(VSUBPS, p, q), f.Do(VADDPS, p, q))
	series := f.Horner("logSeries", 5, f.Do(VMULPS, z, z))
	return f.Do(VADDPS, f.Do(VMULPS, series, z), f.Do(VMULPS, f.Map(VCVTDQ2PS, octaves), f.Float(math.Ln2)))
}

func (f float) weights() func(a, b wide.Value) (zero, one wide.Value) {
	return func(a, b wide.Value) (zero, one wide.Value) {
		llr := f.sum(a, b)
		unlikely := f.exp2(f.Do(VMULPS, f.Do(wide.And, llr, f.Bits(math.MaxInt32)), f.Float(-math.Log2E)))
		certain := f.Float(1)[0]
		for i := range llr {
			zero, one = append(zero, f.Reg()), append(one, f.Reg())
			if f.ISA == vec.AVX512 {
				negative := K()
				VPMOVD2M(llr[i], negative)
				VBLENDMPS(unlikely[i], certain, negative, zero[i])
				VBLENDMPS(certain, unlikely[i], negative, one[i])
			} else {
				VBLENDVPS(llr[i], unlikely[i], certain, zero[i])
				VBLENDVPS(llr[i], certain, unlikely[i], one[i])
			}
		}
		return zero, one
	}
}

func (f float) llr() func(zero, one, a, b wide.Value) wide.Value {
	factor := f.Scalar("factor")
	return func(zero, one, a, b wide.Value) wide.Value {
		own := f.sum(a, b)
		return f.Do(VMULPS, f.Do(VADDPS, f.logRatio(zero, one), own), factor)
	}
}

func (f float) bound() func(wide.Value) {
	least := f.Float(floor)
	return func(sum wide.Value) { wide.Update(VPMAXSD, sum, least) }
}

func (f float) norm(peak wide.Value) wide.Value {
	norm := f.Do(VPSUBD, f.Bits(reciprocalBits), f.Do(wide.And, peak, f.Bits(exponentBits)))
	wide.Update(wide.Xor, peak, peak)
	return norm
}

func (float) normalise(sum, norm wide.Value) { wide.Update(VMULPS, sum, norm) }
