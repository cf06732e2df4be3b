// Command softbit generates the kernels of phy/internal/softbit. Each follows its
// twin in portable.go operation by operation.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
)

const (
	signBit  = 1 << 63
	mantissa = 52
	bias     = 1023
	rounder  = 1 << mantissa
	limit    = 600
)

func main() {
	vec.Write(func(isa vec.ISA) {
		m := machine{isa, isa.Bytes / 16} // as many as the registers can hold
		m.large()
		m.split()
		machine{isa, 4}.join()
		m.minSum()
		machine{isa, group * 8 / isa.Bytes}.advance()
	})
}

func (m machine) function(name, signature string) {
	TEXT(name+m.Name, NOSPLIT, signature)
	Pragma("noescape")
}

func base(slice string) Register { return Load(Param(slice).Base(), GP64()) }

func element(slice, index Register) Mem { return Mem{Base: slice, Index: index, Scale: 8} }

// each emits body for every value up to n, which is positive.
func (m machine) each(n Register, body func(i Register)) {
	i := GP64()
	XORQ(i, i)
	Label("values")
	body(i)
	ADDQ(U8(m.length()), i)
	CMPQ(i, n)
	JLT(LabelRef("values"))
}

func (m machine) large() {
	m.function("large", "func(llrs []float64) bool")
	llrs := base("llrs")
	// As integers, the limit less a size that is beyond it or NaN is negative.
	seen := m.zeros()
	m.each(Load(Param("llrs").Len(), GP64()), func(i Register) {
		m.assign(seen, VORPD, seen, m.apply(VPSUBQ, m.number(limit), m.abs(m.at(element(llrs, i)))))
	})
	for _, v := range seen[1:] {
		VORPD(v, seen[0], seen[0])
	}
	signs, result := GP32(), GP8()
	if m.ISA == vec.AVX512 {
		k := K()
		VPMOVQ2M(seen[0], k)
		KMOVB(k, signs)
	} else {
		VMOVMSKPD(seen[0], signs)
	}
	TESTL(signs, signs)
	SETNE(result)
	Store(result, ReturnIndex(0))
	vec.End()
}

func (m machine) split() {
	const a = math.Ln2
	m.function("split", "func(t, p, llrs []float64)")
	t, p, llrs := base("t"), base("p"), base("llrs")
	m.each(Load(Param("llrs").Len(), GP64()), func(i Register) {
		l := m.at(element(llrs, i))
		y := m.apply(VMINPD, m.mul(m.abs(l), m.number(math.Log2E)), m.number(bias))
		round := m.number(rounder)
		k := m.add(y, round)
		r := m.sub(y, m.sub(k, round))
		s := m.apply(VPSUBQ, m.bits(bias<<mantissa), m.apply(VPSLLQ, k, m.repeat(U8(mantissa))))
		z := m.mul(r, r)
		even := m.horner(m.number(30/a), z, 3360/(a*a*a), 30240/(a*a*a*a*a))
		odd := m.mul(m.horner(m.add(z, m.number(420/(a*a))), z, 15120/(a*a*a*a)), r)
		sEven, sOdd := m.mul(s, even), m.mul(s, odd)
		mean, doubt := m.add(m.sub(even, sEven), m.add(odd, sOdd)), m.sub(sEven, sOdd)
		scale := m.apply(VDIVPD, m.number(1), m.add(mean, m.add(doubt, doubt)))
		m.store(element(t, i), m.xor(m.mul(mean, scale), m.sign(l)))
		m.store(element(p, i), m.mul(doubt, scale))
	})
	vec.End()
}

// sum emits a kernel that folds its taps: first starts from one, next takes in
// another, and last gives the result. The first two get a position in the inputs.
func (m machine) sum(first, next func(at Register), last func(sign Mem) value) {
	out, taps, count := base("out"), base("taps"), Load(Param("taps").Len(), GP64())
	stride := Load(Param("stride"), GP64())
	sign, err := Param("sign").Resolve()
	if err != nil {
		panic(err)
	}
	m.each(Load(Param("n"), GP64()), func(i Register) {
		tap, at := GP64(), GP64()
		MOVQ(Mem{Base: taps}, at)
		ADDQ(i, at)
		first(at)
		XORQ(tap, tap)
		JMP(LabelRef("more"))
		Label("tap")
		MOVQ(element(taps, tap), at)
		ADDQ(i, at)
		next(at)
		Label("more")
		INCQ(tap)
		CMPQ(tap, count)
		JLT(LabelRef("tap"))
		m.scatter(out, stride, last(sign.Addr))
	})
	vec.End()
}

// scatter stores v's elements stride apart, and moves out past them.
func (m machine) scatter(out, stride Register, v value) {
	for _, r := range v {
		for quarter := range m.Bytes / 16 {
			pair := r.(VecVirtual).AsX()
			if quarter > 0 {
				pair = XMM()
				if m.ISA == vec.AVX512 {
					VEXTRACTF64X2(U8(quarter), r, pair)
				} else {
					VEXTRACTF128(U8(quarter), r, pair)
				}
			}
			VMOVLPD(pair, Mem{Base: out})
			VMOVHPD(pair, element(out, stride))
			LEAQ(element(out, stride), out)
			LEAQ(element(out, stride), out)
		}
	}
}

func (m machine) join() {
	m.function("join", "func(out []float64, stride, n int, t, p []float64, taps []int, sign float64)")
	t, p := base("t"), base("p")
	var mean, doubt value
	m.sum(func(at Register) {
		mean, doubt = m.load(element(t, at)), m.load(element(p, at))
	}, func(at Register) {
		m.assign(doubt, VADDPD, doubt, m.mul(m.abs(mean), m.at(element(p, at))))
		m.assign(mean, VMULPD, mean, m.at(element(t, at)))
	}, func(sign Mem) value {
		// Sixteen registers hold the temporaries of only one vector at a time, and
		// the signs only within k and z. The result is odd in both, so that is exact.
		one := machine{m.ISA, 1}
		var ks, zs, out value
		for i := range m.vectors {
			k, z := one.reduce(one.abs(mean[i:]), doubt[i:])
			negative := one.sign(one.xor(mean[i:], one.broadcast(sign)))
			ks, zs = append(ks, one.xor(k, negative)...), append(zs, one.xor(z, negative)...)
		}
		for i := range m.vectors {
			out = append(out, one.add(one.twiceAtanh(zs[i:]), one.mul(ks[i:], one.number(math.Ln2)))...)
		}
		return out
	})
}

func (m machine) reduce(t, p value) (k, z value) {
	high := m.add(t, p)
	exponent := m.apply(VPADDQ, m.apply(VPSUBQ, high, p), m.bits(1<<(mantissa-1)))
	exponent = m.and(exponent, m.bits(^uint64(1<<mantissa-1)))
	low := m.apply(VPADDQ, p, exponent)
	z = m.apply(VDIVPD, m.add(t, m.sub(p, low)), m.add(high, low))
	k = m.apply(VPSRLQ, exponent, m.repeat(U8(mantissa)))
	if m.ISA == vec.AVX512 {
		k = m.apply(VCVTQQ2PD, k)
	} else {
		round := m.number(rounder)
		k = m.sub(m.xor(k, round), round)
	}
	return k, z
}

func (m machine) twiceAtanh(z value) value {
	w := m.mul(z, z)
	w2 := m.mul(w, w)
	line := func(slope, offset float64) value { return m.horner(m.number(slope), w, offset) }
	high := m.add(m.mul(line(0.20006161637933598, 0.22146856889307176), w2), line(0.28572776179801385, 0.39999990209675224))
	return m.mul(m.add(m.mul(high, w2), line(0.6666666668652699, 2)), z)
}

func (m machine) minSum() {
	m.function("minSum", "func(out []float64, stride, n int, llrs []float64, taps []int, sign float64)")
	llrs := base("llrs")
	var least, signs value
	m.sum(func(at Register) {
		signs = m.load(element(llrs, at))
		least = m.abs(signs)
	}, func(at Register) {
		l := m.load(element(llrs, at))
		m.assign(least, VMINPD, least, m.abs(l))
		m.assign(signs, VXORPD, signs, l)
	}, func(sign Mem) value {
		return m.xor(least, m.sign(m.xor(signs, m.broadcast(sign))))
	})
}
