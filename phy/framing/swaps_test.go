package framing_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
)

// Shifted by a bit and swapped, this marker differs from itself in few enough bits to pass.
func TestSyncWithSwapsTakesTheBestOfOverlappingMatches(t *testing.T) {
	marker, frame := testkit.Bits("0x6eba44"), testkit.RandomBits(1, 200)
	for lead := range 16 {
		stream := slices.Concat(testkit.RandomBits(uint64(lead), 8), slices.Repeat(slices.Concat(marker, frame), 3))
		sync := testkit.Must(framing.NewSync(framing.Config{Marker: marker, Length: len(frame), Errors: 3, Masks: [][]byte{{0}, {1}, {0, 1}}, Swaps: true}))
		var got []byte
		for piece := range slices.Chunk(stream, 1+lead) {
			got = sync.Append(got, piece)
		}
		if !bytes.Equal(sync.Flush(got), slices.Repeat(frame, 3)) {
			t.Errorf("start %d gives other frames", lead)
		}
	}
}
