package noise

import "math"

// Minimax polynomials, the highest coefficient first. The kernels read them too.
var (
	// -2 ln(1+f) / f for 1+f from √½ to √2, within 2.3e-6.
	logPoly = [7]float32{-0.244212738, 0.375652261, -0.409096067, 0.497936115, -0.666320551, 1.00002796, -2.00000176}
	// sin(πt) / t and cos(πt) in t², for |t| ≤ ½; sine and cosine are within 6e-7.
	sinPoly = [4]float32{-0.554636163, 2.54189901, -5.16714279, 3.14158202}
	cosPoly = [5]float32{0.219696799, -1.33188016, 4.05841191, -4.93479286, 0.999999953}
)

// boxMuller turns two random words into two independent standard Gaussians.
// The top bit of b picks a half of the circle and the next 22 an angle in it.
func boxMuller(a, b uint32) (x, y float32) {
	r := math.Float32frombits(math.Float32bits(radius(a, b)) ^ b&(1<<31))
	t := math.Float32frombits(b>>8&0x7ffffe|0x3f800001) - 1.5
	square := t * t
	s, c := &sinPoly, &cosPoly
	cos := mulAdd(mulAdd(mulAdd(mulAdd(c[0], square, c[1]), square, c[2]), square, c[3]), square, c[4])
	sin := mulAdd(mulAdd(mulAdd(s[0], square, s[1]), square, s[2]), square, s[3]) * t
	return r * cos, r * sin
}

// radius is √(-2 ln u), where u is the middle of one of 2^40 equal parts of
// (0, 1), picked by the top 31 bits of a and the low 9 of b. It reaches 7.54.
func radius(a, b uint32) float32 {
	const rootHalf = 0x3f3504f3 // the bits of √½
	fine := math.Float32frombits(b&511|math.Float32bits(1<<14)) - (1<<14 - 0x1p-10)
	// The sum is u·2^31. Split u into 2^exponent · (1+f).
	u := int32(math.Float32bits(float32(int32(a>>1))+fine) - (rootHalf + 31<<23))
	exponent := float32(u >> 23)
	f := math.Float32frombits(uint32(u)&(1<<23-1)+rootHalf) - 1
	p := logPoly[0]
	for _, c := range logPoly[1:] {
		p = mulAdd(p, f, c)
	}
	return float32(math.Sqrt(float64(mulAdd(p, f, float32(exponent*(-2*math.Ln2))))))
}

func rayleigh(a, b uint32) float32 { return radius(a, b) * (math.Sqrt2 / 2) }

// mulAdd rounds after the product and after the sum, so that no processor fuses them.
func mulAdd(a, b, c float32) float32 { return float32(a*b) + c }
