package modem

import (
	"math"

	"github.com/softflow-fec/softflow/lanes"
)

// A factor is some of a symbol's bits and the coordinates that they alone set.
// A square Gray QAM is two factors, I and Q, which makes it far cheaper to
// demap; BPSK and any other constellation is one.
type factor struct {
	bits   int
	axes   int          // 1 or 2
	points [][2]float32 // by label, its first bit highest
}

var modems = []*Modem{
	newModem("bpsk", 1, pam(1, 1)),
	newModem("qpsk", 2, pam(1, 2)),
	newModem("8psk", 1, psk8(func(k int) int { return k ^ k>>1 })),
	newModem("16qam", 2, pam(2, 2)),
	newModem("64qam", 2, pam(3, 2)),
	newModem("256qam", 2, pam(4, 2)),
	newModem("8psk-sp", 1, psk8(func(k int) int { return k })),
	newModem("16qam-sp", 1, partitioned16()),
}

// newModem assigns the bits of a symbol to its factors in turn.
func newModem(name string, factors int, f factor) *Modem {
	m := &Modem{name: name, factors: factors, factor: f}
	for i := range factors {
		for axis := range f.axes {
			var t lanes.Table
			for j := range f.bits {
				t.Picks |= 1 << (j*factors + i)
			}
			for label, point := range f.points {
				t.Values[label] = point[axis]
			}
			m.tables = append(m.tables, t)
		}
	}
	return m
}

// pam is one axis of a Gray constellation of unit power, labelled as in 3GPP
// TS 36.211: the first bit is the sign, and each later one says whether the
// point lies in the outer half of what the earlier ones leave.
func pam(n, axes int) factor {
	f := factor{bits: n, axes: 1, points: make([][2]float32, 1<<n)}
	unit := math.Sqrt(3 / float64(axes*(1<<(2*n)-1)))
	for label := range f.points {
		level := 0
		for j := range n {
			level = (1 - 2*(label>>j&1)) * (1<<j - level)
		}
		f.points[label][0] = float32(float64(level) * unit)
	}
	return f
}

// psk8 labels the point at the angle (2k+1)π/8.
func psk8(label func(k int) int) factor {
	f := factor{bits: 3, axes: 2, points: make([][2]float32, 8)}
	far, near := float32(math.Sqrt(2+math.Sqrt2)/2), float32(math.Sqrt(2-math.Sqrt2)/2)
	cos := [8]float32{far, near, -near, -far, -far, -near, near, far}
	for k := range f.points {
		f.points[label(k)] = [2]float32{cos[k], cos[(k+6)%8]}
	}
	return f
}

// partitioned16 is 16-QAM labelled by Ungerboeck's set partitioning: each bit
// that is known, from the last on, doubles the least squared distance.
func partitioned16() factor {
	f := factor{bits: 4, axes: 2, points: make([][2]float32, 16)}
	level := func(i int) float32 { return float32(float64(3-2*i) / math.Sqrt(10)) }
	for x := range 4 {
		for y := range 4 {
			label := x>>1<<3 | (x^y)>>1<<2 | x&1<<1 | (x^y)&1
			f.points[label] = [2]float32{level(x), level(y)}
		}
	}
	return f
}
