// Command walk generates the recursions of one stream in phy/internal/siso, which
// have the states in the lanes. Their Go twin is walker.walk. It also generates
// what carries values to and from those recursions.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	vec "github.com/softflow-fec/softflow/tools/gen/oldvec"
	"github.com/softflow-fec/softflow/tools/gen/wide"
)

// The twin's floor, exponentBits and walkReciprocal.
const (
	floor        = 0x1p-60
	exponentBits = 0x7f800000
	reciprocal   = (2*127 + 38) << 23
)

type gen struct {
	wide.Gen
	arithmetic       string
	times, plus, max wide.Mnemonic

	metrics, gammas, picks Mem
	stride, gammaStride    Register // in bytes
	least                  wide.Value
}

func main() {
	vec.Write(func(isa vec.ISA) {
		// Floats that are not negative are ordered as their bits are, which is quicker.
		for _, g := range []*gen{
			{Gen: wide.Gen{ISA: isa}, arithmetic: "MAP", times: VMULPS, plus: VADDPS, max: VPMAXSD},
			{Gen: wide.Gen{ISA: isa}, arithmetic: "MaxLog", times: VADDPS, plus: VMAXPS, max: VMAXPS},
		} {
			g.held()
			g.both()
			g.stored("Permuted", g.permuteGammas)
			g.stored("Gathered", g.gatherGammas)
			if isa == vec.AVX512 {
				g.classes(8)
				g.classes(16)
			}
		}
		g := &gen{Gen: wide.Gen{ISA: isa}}
		g.zip()
		g.unzip()
	})
}

func (g *gen) begin(kind string) {
	g.Func("walk"+kind+g.arithmetic, "func(metrics, gammas *float32, stride, gammaStride, steps int, sources []int32, picks []uint32, fan int)")
	g.metrics, g.gammas, g.picks = pointer("metrics"), pointer("gammas"), wide.Base("picks")
	g.loadStrides()
	g.loadFloor()
}

func (g *gen) loadStrides() {
	g.stride, g.gammaStride = integer("stride"), integer("gammaStride")
	SHLQ(U8(2), g.stride)
	SHLQ(U8(2), g.gammaStride)
}

func (g *gen) loadFloor() {
	if g.arithmetic == "MAP" {
		g.least = g.Float(floor)
	}
}

func integer(param string) Register { return Load(Param(param), GP64()) }

func pointer(param string) Mem { return Mem{Base: integer(param)} }

func (g *gen) floor(v wide.Value) wide.Value {
	if g.least == nil {
		return v
	}
	return g.Do(g.max, v, g.least)
}

// A chain is a recursion whose metrics stay in one register.
type chain struct {
	*gen
	at, gammaAt        Mem
	ends, labels, last wide.Value
}

func (g *gen) chain(metrics, gammas, picks Mem) chain {
	p := g.Read(picks, 4)
	return chain{g, metrics, gammas, wide.Value{p[0], p[2]}, wide.Value{p[1], p[3]}, g.Read(metrics, 1)}
}

// step waits only for a permutation, a product and a sum.
func (c chain) step(move wide.Mnemonic) {
	terms := c.Do(c.times, c.Do(VPERMPS, c.ends, c.last), c.Do(VPERMPS, c.labels, c.Read(c.gammaAt, 1)))
	VMOVAPS(c.floor(c.Do(c.plus, terms[:1], terms[1:]))[0], c.last[0])
	move(c.stride, c.at.Base)
	move(c.gammaStride, c.gammaAt.Base)
	c.Store(c.last, c.at)
}

func (c chain) normalise() {
	VMOVAPS(c.normaliser(c.last)(c.last)[0], c.last[0])
	c.Store(c.last, c.at)
}

func add(ops ...Op)      { ADDQ(ops[0], ops[1]) }
func subtract(ops ...Op) { SUBQ(ops[0], ops[1]) }

func (g *gen) held() {
	g.begin("Held")
	c := g.chain(g.metrics, g.gammas, g.picks)
	wide.Loop(integer("steps"), 1, func() { c.step(add) })
	c.normalise()
	vec.End()
}

// both is whole runs of held for α and for β, each in the other's waits.
func (g *gen) both() {
	g.Func("walkBoth"+g.arithmetic, "func(alphas, alphaGammas, betas, betaGammas *float32, alphaPicks, betaPicks *uint32, stride, gammaStride, run, runs int)")
	g.loadStrides()
	g.loadFloor()
	alpha := g.chain(pointer("alphas"), pointer("alphaGammas"), pointer("alphaPicks"))
	beta := g.chain(pointer("betas"), pointer("betaGammas"), pointer("betaPicks"))
	wide.Loop(integer("runs"), 1, func() {
		wide.Loop(integer("run"), 1, func() {
			alpha.step(add)
			beta.step(subtract)
		})
		alpha.normalise()
		beta.normalise()
	})
	vec.End()
}

// stored goes through memory, a vector of states at a time.
func (g *gen) stored(kind string, gammas func(labels wide.Value) wide.Value) {
	g.begin(kind)
	end, out, steps := wide.Base("sources"), Mem{Base: GP64()}, integer("steps")
	LEAQ(end.Idx(wide.Len("sources"), 4), end.Base)
	Label("step")
	sources, picks := wide.Base("sources"), Mem{Base: GP64()}
	MOVQ(g.picks.Base, picks.Base)
	LEAQ(g.metrics.Idx(g.stride, 1), out.Base)
	term := func() wide.Value {
		source := GP64()
		MOVLQSX(sources, source)
		pick := g.Read(picks, 2)
		wide.Advance(4, sources)
		wide.Advance(2*g.Bytes, picks)
		return g.Do(g.times, g.permuteTwo(pick[:1], g.Read(g.metrics.Idx(source, 4), 2)), gammas(pick[1:]))
	}
	Label("vector")
	sum, fan := term(), integer("fan")
	DECQ(fan)
	Label("branch")
	wide.Update(g.plus, sum, term())
	DECQ(fan)
	JNZ(LabelRef("branch"))
	g.Store(g.floor(sum), out)
	wide.Advance(g.Bytes, out)
	CMPQ(sources.Base, end.Base)
	JB(LabelRef("vector"))
	ADDQ(g.stride, g.metrics.Base)
	ADDQ(g.gammaStride, g.gammas.Base)
	DECQ(steps)
	JNZ(LabelRef("step"))

	eachVector := func(label string, body func(Mem)) {
		at := Mem{Base: GP64()}
		MOVQ(g.metrics.Base, at.Base)
		Label(label)
		body(at)
		wide.Advance(g.Bytes, at)
		CMPQ(at.Base, out.Base)
		JB(LabelRef(label))
	}
	peak := g.Read(g.metrics, 1)
	eachVector("peak", func(at Mem) { wide.Update(VMAXPS, peak, g.Read(at, 1)) })
	normalise := g.normaliser(peak)
	eachVector("normalise", func(at Mem) { g.Store(normalise(g.Read(at, 1)), at) })
	vec.End()
}

func (g *gen) permuteTwo(lanes, from wide.Value) wide.Value {
	if g.ISA == vec.AVX512 {
		VPERMT2PS(from[1], lanes[0], from[0])
		return from[:1]
	}
	both := g.Do(VPERMPS, lanes, from)
	VBLENDVPS(lanes[0], both[1], both[0], both[0])
	return both[:1]
}

func (g *gen) permuteGammas(labels wide.Value) wide.Value {
	return g.Do(VPERMPS, labels, g.Read(g.gammas, 1))
}

func (g *gen) gatherGammas(labels wide.Value) wide.Value {
	out, from := g.Zeros(1), g.gammas.Idx(labels[0], 4)
	if g.ISA == vec.AVX512 {
		all := K()
		KXNORW(K0, K0, all)
		VGATHERDPS(from, all, out[0])
	} else {
		VGATHERDPS(g.Bits(1 << 31)[0], from, out[0])
	}
	return out
}

// normaliser returns what brings the greatest lane of peak to the likeliest metric.
func (g *gen) normaliser(peak wide.Value) func(wide.Value) wide.Value {
	// The shuffles of one call do not wait for each other.
	swap := func(op func(order, a, b, out Op), orders ...uint8) {
		all := wide.Value{peak[0]}
		for _, order := range orders {
			swapped := g.Reg()
			op(U8(order), peak[0], peak[0], swapped)
			all = append(all, swapped)
		}
		for peak = all; len(peak) > 1; {
			peak = g.Do(g.max, peak[:len(peak)/2], peak[len(peak)/2:])
		}
	}
	swap(four(VSHUFPS), 0xb1, 0x4e, 0x1b)
	if g.ISA == vec.AVX512 {
		swap(four(VSHUFF32X4), 0xb1, 0x4e, 0x1b)
	} else {
		swap(VPERM2F128, 1)
	}
	if g.least == nil {
		return func(v wide.Value) wide.Value { return g.Do(VSUBPS, v, peak) }
	}
	norm := g.Do(VPSUBD, g.Bits(reciprocal), g.Do(wide.And, peak, g.Bits(exponentBits)))
	return func(v wide.Value) wide.Value { return g.floor(g.Do(VMULPS, v, norm)) }
}

func four(op wide.Mnemonic) func(a, b, c, d Op) { return func(a, b, c, d Op) { op(a, b, c, d) } }
