package vec

import (
	"cmp"
	"slices"
)

// Interleave mixes the instructions of several bodies evenly. A processor looks only a few
// dozen instructions ahead, so long chains overlap only if they stand side by side. The
// bodies must have no jumps, and none may use what another makes or stores.
func Interleave(bodies ...func()) {
	start, progress := len(fn.code)-fn.preheader, map[*instruction]float64{}
	for _, body := range bodies {
		clear(fn.addresses)
		from := len(fn.code) - fn.preheader // which a new invariant moves
		body()
		code := fn.code[fn.preheader+from:]
		for i, in := range code {
			progress[in] = float64(i) / float64(len(code))
		}
	}
	slices.SortStableFunc(fn.code[fn.preheader+start:], func(a, b *instruction) int { return cmp.Compare(progress[a], progress[b]) })
}
