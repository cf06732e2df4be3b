package lanes

import (
	"fmt"
	"math"
	"math/bits"
)

// Table gives a number for each value of some of the bits in a group, as one
// dimension of a constellation does for a label.
type Table struct {
	// Picks has bit j set if bit j of the group is part of the index; from one
	// to four are. The first that is picked is the highest bit of the index.
	Picks  int
	Values [16]float32
}

// Lookup takes the words of bits in groups, and turns each whole group into a row from
// each table in turn. The width is the values in a row: N, or 1 for a single stream.
func (o *Ops) Lookup(dst []float32, width int, words []uint32, group int, tables []Table) {
	if checkWidth(width); group < 1 {
		panic(fmt.Sprintf("lanes: a group has %d bits; it must have at least 1", group))
	}
	groups, step := len(words)/group, len(tables)*width
	if groups == 0 {
		return
	}
	dst = first("dst", dst, groups*step)
	for i := range tables {
		t := &tables[i]
		if picks := uint(t.Picks); picks == 0 || bits.OnesCount(picks) > 4 || bits.Len(picks) > group {
			panic(fmt.Sprintf("lanes: table %d picks the bits %#b; it must pick from 1 to 4 of the group's %d", i, t.Picks, group))
		}
		if width == N {
			o.lookup(dst[i*N:], words, &t.Values, t.Picks, groups, step, group)
		} else {
			lookupLanes(dst[i:], words, &t.Values, t.Picks, groups, step, group, 1)
		}
	}
}

func lookup(dst []float32, words []uint32, values *[16]float32, picks, groups, dstStep, wordStep int) {
	lookupLanes(dst, words, values, picks, groups, dstStep, wordStep, N)
}

func lookupLanes(dst []float32, words []uint32, values *[16]float32, picks, groups, dstStep, wordStep, width int) {
	for i := range groups {
		var index [N]uint8
		for left := uint(picks); left != 0; left &= left - 1 {
			word := words[i*wordStep+bits.TrailingZeros(left)]
			for l := range index[:width] {
				index[l] = index[l]<<1 | uint8(word>>l&1)
			}
		}
		row := dst[i*dstStep:][:width]
		for l, at := range index[:width] {
			row[l] = values[at&15]
		}
	}
}

// Scale sets dst to src, of any length, times factor. dst may be src.
func (o *Ops) Scale(dst, src []float32, factor float32) {
	dst = first("dst", dst, len(src))
	whole := len(src) / N * N
	o.scale(dst[:whole], src, factor)
	scale(dst[whole:], src[whole:], factor)
}

func scale(dst, src []float32, factor float32) {
	for i, v := range src[:len(dst)] {
		dst[i] = v * factor
	}
}

// Fade sets dst to src times gains times factor. Each row of gains serves the
// next share rows of src. Zero times infinity is zero. The width is as for [Ops.Lookup].
func (o *Ops) Fade(dst, src, gains []float32, factor float32, width, share int) {
	if checkWidth(width); share < 1 || len(gains) > 0 && share > len(src)/len(gains) {
		panic(fmt.Sprintf("lanes: %d gains cannot each serve %d of the %d values in src", len(gains), share, len(src)))
	}
	dst, src = first("dst", dst, len(gains)*share), src[:len(gains)*share]
	if width == N {
		rowCount("gains", gains)
		o.fade(dst, src, gains, factor, share)
	} else {
		fadeLanes(dst, src, gains, factor, 1, share)
	}
}

func fade(dst, src, gains []float32, factor float32, share int) {
	fadeLanes(dst, src, gains, factor, N, share)
}

func fadeLanes(dst, src, gains []float32, factor float32, width, share int) {
	for at := 0; len(gains) >= width; gains = gains[width:] {
		for range share {
			for _, gain := range gains[:width] {
				if dst[at] = src[at] * (gain * factor); math.IsNaN(float64(dst[at])) {
					dst[at] = 0
				}
				at++
			}
		}
	}
}
