package softbit

import "math"

const (
	signBit  = 1 << 63
	mantissa = 52 // bits
	bias     = 1023
	// Adding rounder to a small number leaves the nearest integer in the low bits.
	rounder = 1 << mantissa
)

// mul keeps a product from being fused with the sum that follows.
func mul(a, b float64) float64 { return float64(a * b) }

func withSignOf(size, x float64) float64 {
	return math.Float64frombits(math.Float64bits(size) ^ math.Float64bits(x)&signBit)
}

func large(llrs []float64) bool {
	for _, l := range llrs {
		if !(math.Abs(l) <= Limit) {
			return true
		}
	}
	return false
}

// split writes e^-|L| as s·2^-r with s a power of two, and 2^-r as Padé's
// (even - odd)/(even + odd) of degree 5, so one division gives both results.
func split(t, p, llrs []float64) {
	const a = math.Ln2
	t, p = t[:len(llrs)], p[:len(llrs)]
	for i, l := range llrs {
		y := mul(math.Abs(l), math.Log2E)
		if y > bias { // where s is 0
			y = bias
		}
		k := y + rounder
		r := y - (k - rounder)
		s := math.Float64frombits(bias<<mantissa - math.Float64bits(k)<<mantissa)
		z := mul(r, r)
		even := mul(mul(z, 30/a)+3360/(a*a*a), z) + 30240/(a*a*a*a*a)
		odd := mul(mul(z+420/(a*a), z)+15120/(a*a*a*a), r)
		sEven, sOdd := mul(s, even), mul(s, odd)
		mean, doubt := (even-sEven)+(odd+sOdd), sEven-sOdd
		scale := 1 / (mean + (doubt + doubt))
		t[i], p[i] = withSignOf(mul(mean, scale), l), mul(doubt, scale)
	}
}

// join takes each stage for many values in turn, since the stages of one value
// would wait for each other. The LLR's size is ln(1 + |t|/p), found to 4e-13 of
// itself as k·ln 2 + 2·atanh(z) with |z| < 0.201.
func join(out []float64, stride, n int, t, p []float64, taps []int, sign float64) {
	var scratch [3][block]float64
	for at := 0; at < n; at += block {
		count := min(n-at, block)
		means, doubts, zs := scratch[0][:count], scratch[1][:count], scratch[2][:count]
		copy(means, t[at+taps[0]:])
		copy(doubts, p[at+taps[0]:])
		for _, tap := range taps[1:] {
			t, p := t[at+tap:][:count], p[at+tap:][:count]
			for i, mean := range means {
				doubts[i] += mul(math.Abs(mean), p[i])
				means[i] = mul(mean, t[i])
			}
		}
		ks := doubts
		for i, mean := range means {
			ks[i], zs[i] = reduce(math.Abs(mean), doubts[i])
		}
		for i, z := range zs {
			out[(at+i)*stride] = withSignOf(twiceAtanh(z)+mul(ks[i], math.Ln2), mul(means[i], sign))
		}
	}
}

func reduce(t, p float64) (k, z float64) {
	high := t + p
	exponent := (math.Float64bits(high) - math.Float64bits(p) + 1<<(mantissa-1)) &^ (1<<mantissa - 1)
	low := math.Float64frombits(math.Float64bits(p) + exponent)
	return float64(int64(exponent >> mantissa)), (t + (p - low)) / (high + low)
}

// twiceAtanh is the polynomial that meets 2·atanh(z)/z at Chebyshev's nodes.
func twiceAtanh(z float64) float64 {
	w := float64(z * z)
	w2 := float64(w * w)
	high := float64((float64(w*0.20006161637933598)+0.22146856889307176)*w2) + (float64(w*0.28572776179801385) + 0.39999990209675224)
	return float64((float64(high*w2) + (float64(w*0.6666666668652699) + 2)) * z)
}

func minSum(out []float64, stride, n int, llrs []float64, taps []int, sign float64) {
	for i := range n {
		// The sizes of floats are in the order of their bits.
		least, signs := uint64(math.MaxUint64), math.Float64bits(sign)
		for _, tap := range taps {
			l := math.Float64bits(llrs[i+tap])
			least, signs = min(least, l&^signBit), signs^l
		}
		out[i*stride] = math.Float64frombits(least | signs&signBit)
	}
}

// advance follows the masks and the plan that [Kernels.NewRecursion] lays out.
// The state ends in spare after an odd number of steps.
func advance(state, spare []float64, masks []uint64, plan []uint32, t, p []float64, row, steps int) {
	half := (len(state) - group) / 2
	targets, sums := plan[:half/group], plan[half/group:]
	for i := range steps {
		for j, rest := 1, sums; len(rest) > 0; j++ {
			pairs := rest[1:][:2*rest[0]]
			t[j*row+i], p[j*row+i] = parityOfState(state, pairs, (*[group]uint64)(masks[(j+1)*group:]))
			rest = rest[1+len(pairs):]
		}

		positive := max(t[i], 0)
		gamma := [2]float64{p[i] + positive, p[i] + (positive - t[i])}
		for l := range group {
			even, odd := masks[l]&1, masks[group+l]&1
			evenKeep, evenFlip, oddKeep, oddFlip := gamma[even], gamma[even^1], gamma[odd], gamma[odd^1]
			for g, target := range targets {
				from, to := 2*(g*group+l), int(target)+l
				a, b := state[from], state[from+1]
				spare[to] = mul(a, evenKeep) + mul(b, oddKeep)
				spare[to^half] = mul(a, evenFlip) + mul(b, oddFlip)
			}
		}
		state, spare = spare, state
	}
}

func parityOfState(state []float64, pairs []uint32, swap *[group]uint64) (t, p float64) {
	var sums [2][group]float64
	for side := range sums {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for i := side; i < len(pairs); i += 2 {
			s := (*[group]float64)(state[pairs[i]:])
			s0, s1, s2, s3, s4, s5, s6, s7 = s0+s[0], s1+s[1], s2+s[2], s3+s[3], s4+s[4], s5+s[5], s6+s[6], s7+s[7]
		}
		sums[side] = [group]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
	var total [2]float64
	for parity := range uint64(2) {
		at := func(l int) float64 { return sums[(parity^swap[l])&1][l] }
		total[parity] = ((at(0) + at(1)) + (at(4) + at(5))) + ((at(2) + at(3)) + (at(6) + at(7)))
	}
	return total[0] - total[1], min(total[0], total[1])
}
