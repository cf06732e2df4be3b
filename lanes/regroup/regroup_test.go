package regroup

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/softflow-fec/softflow/internal/isa"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/lanes"
)

func members(set uint32) (list []int) {
	for lane := range lanes.N {
		if set>>lane&1 == 1 {
			list = append(list, lane)
		}
	}
	return list
}

func TestMoveChangesOnlyItsLanes(t *testing.T) {
	defer func(before isa.Level) { level = before }(level)
	for _, level = range isa.Available() {
		fenced := testkit.Fenced[int16](t, 3*lanes.N)
		rapid.Check(t, func(t *rapid.T) {
			m := Move{rapid.Uint32().Draw(t, "to") * 0x9e3779b1, rapid.Uint32().Draw(t, "from") * 0x9e3779b1}
			if rapid.Bool().Draw(t, "in place") {
				m.To = m.From
			}
			rows := rapid.IntRange(0, 3).Draw(t, "rows")
			dst, src := fenced[(3-rows)*lanes.N:], rapid.SliceOfN(rapid.Int16(), 3*lanes.N, 3*lanes.N).Draw(t, "src")
			copy(dst, rapid.SliceOfN(rapid.Int16(), len(dst), len(dst)).Draw(t, "dst"))
			want, to, from := slices.Clone(dst), members(m.To), members(m.From)
			for row := range rows {
				for i := range min(len(to), len(from)) {
					want[row*lanes.N+to[i]] = src[row*lanes.N+from[i]]
				}
			}
			convert := func(values []int16) (floats []float32, bits []uint32) {
				bits = make([]uint32, len(values)/lanes.N)
				for i, v := range values {
					floats, bits[i/lanes.N] = append(floats, float32(v)), bits[i/lanes.N]|uint32(v&1)<<(i%lanes.N)
				}
				return floats, bits
			}
			floats, bits := convert(dst)
			srcFloats, srcBits := convert(src)
			wantFloats, wantBits := convert(want)
			m.Fixed(dst, src)
			m.Floats(floats, srcFloats)
			m.Bits(bits, srcBits)
			if !slices.Equal(dst, want) || !slices.Equal(floats, wantFloats) || !slices.Equal(bits, wantBits) {
				t.Fatalf("on %v: got %v, %v and %x; want %v and %x", level, dst, floats, bits, want, wantBits)
			}
		})
	}
}

func TestRestartWaitsUntilItPays(t *testing.T) {
	for _, c := range []struct {
		pending     uint32
		limit, want int
	}{
		{0b1, 20, 2},    // 62 idle lanes exceed 20 and the move
		{0b1111, 20, 4}, // 112 exceed 80 and the move
		{0b1111, 4, 2},  // two iterations of the batch are left, and cost 64
		{0xff, 4, 0},    // 48 idle lanes come only when one is left
		{0x1ffff, 99, 0},
	} {
		var idle Idle
		got := 0
		for i := 1; i < c.limit && got == 0; i++ {
			if idle.Restart(c.pending, i, c.limit) {
				got = i
			}
		}
		if got != c.want {
			t.Errorf("%+v: after %d iterations", c, got)
		}
	}
}
