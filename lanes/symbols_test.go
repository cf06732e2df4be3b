package lanes

import (
	"math/rand/v2"
	"testing"
)

func TestLookup(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		const group = 5
		tables := []Table{{Picks: 0b11011}, {Picks: 0b00100}}
		for i := range 16 {
			tables[0].Values[i], tables[1].Values[i] = float32(i), float32(-i)
		}
		for _, width := range []int{1, N} {
			words, dst := random[uint32](t, r, n), awkward(t, r, n/group*2*width)
			o.Lookup(dst, width, words, group, tables)
			for i, got := range dst {
				bit := func(j int) float32 { return float32(words[i/width/2*group+j] >> (i % width) & 1) }
				if want := [2]float32{8*bit(0) + 4*bit(1) + 2*bit(3) + bit(4), -bit(2)}[i/width%2]; got != want {
					t.Fatalf("%d words, width %d: element %d is %v, want %v", n, width, i, got, want)
				}
			}
		}
	})
}

func TestScale(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		dst, src := awkward(t, r, n), awkward(t, r, n)
		o.Scale(dst, src, 0.3)
		for i, got := range dst {
			if got != src[i]*0.3 {
				t.Fatalf("%v became %v", src[i], got)
			}
		}
	})
}

func TestFade(t *testing.T) {
	eachLength(t, func(t *testing.T, o *Ops, r *rand.Rand, n int) {
		for _, c := range [][2]int{{1, 1}, {1, 2}, {N, 1}, {N, 2}} {
			width, share := c[0], c[1]
			dst, src, gains := awkward(t, r, n*width*share), awkward(t, r, n*width*share), awkward(t, r, n*width)
			o.Fade(dst, src, gains, 3, width, share)
			for i, got := range dst {
				gain := gains[i/width/share*width+i%width]
				if want := pick(gain == 0 || src[i] == 0, 0, src[i]*(gain*3)); got != want {
					t.Fatalf("%v with a gain of %v became %v", src[i], gain, got)
				}
			}
		}
	})
}
