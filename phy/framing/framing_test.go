package framing_test

import (
	"bytes"
	"fmt"
	"log"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
)

const (
	length = 800
	period = 32 + length
)

var marker = testkit.Bits("0x1acffc1d")

func config() framing.Config {
	return framing.Config{Marker: marker, Length: length, Errors: 4, Flywheel: 2}
}

func frame(i int) []byte { return testkit.RandomBits(uint64(100+i), length) }

// stream returns n frames with their markers.
func stream(n int) (bits []byte) {
	for i := range n {
		bits = append(append(bits, marker...), frame(i)...)
	}
	return bits
}

// damaged inverts the first bits of some markers, so many for each frame's index.
func damaged(bits []byte, errors map[int]int) []byte {
	for i, n := range errors {
		for j := range n {
			bits[i*period+2*j] ^= 1
		}
	}
	return bits
}

func masked(bits, mask []byte) []byte {
	for i := range bits {
		bits[i] ^= mask[i%len(mask)]
	}
	return bits
}

// cut returns the frames of a stream, having checked that the size of its pieces does not matter.
func cut(t *testing.T, c framing.Config, bits []byte) (frames []byte, counts framing.Counts) {
	t.Helper()
	s := testkit.Must(framing.NewSync(c))
	for i, size := range []int{len(bits) + 1, 1, 33, period + 1} {
		var got []byte
		for piece := range slices.Chunk(bits, size) {
			got = s.Append(got, piece)
		}
		if got = s.Flush(got); i == 0 {
			frames, counts = got, s.Counts()
		} else if !bytes.Equal(got, frames) || s.Counts() != counts {
			t.Errorf("pieces of %d give %+v, and the whole %+v", size, s.Counts(), counts)
		}
		s.Reset()
	}
	return frames, counts
}

func TestSync(t *testing.T) {
	noise := testkit.RandomBits(1, 5000)
	for name, c := range map[string]struct {
		bits            []byte
		want            string // the frames' indices; ? is one that is none of them
		bridged, losses int
	}{
		"clean":                     {stream(4), "0123", 0, 0},
		"one frame":                 {stream(1), "0", 0, 0},
		"in noise":                  {slices.Concat(noise[:777], stream(3), noise, stream(1), noise), "0120", 0, 2},
		"noise alone":               {testkit.RandomBits(2, 200000), "", 0, 0},
		"cut off":                   {stream(3)[5 : 3*period-1], "1", 0, 0},
		"inverted":                  {masked(stream(3), []byte{1}), "012", 0, 0},
		"inverted half way":         {append(stream(2), masked(stream(2), []byte{1})...), "0101", 0, 0},
		"errors in every marker":    {damaged(stream(3), map[int]int{0: 4, 1: 4, 2: 4}), "012", 0, 0},
		"errors in a lone marker":   {damaged(stream(1), map[int]int{0: 4}), "", 0, 0},
		"two markers missing":       {damaged(stream(5), map[int]int{1: 5, 2: 16}), "01234", 2, 0},
		"three markers missing":     {damaged(stream(6), map[int]int{1: 9, 2: 9, 3: 9}), "045", 0, 1},
		"bits lost":                 {slices.Delete(stream(6), period+100, period+400), "0?2345", 0, 1},
		"a bit gained":              {slices.Insert(stream(6), period+100, 1), "0?2345", 0, 1},
		"a bit lost before the end": {slices.Delete(stream(3), period+100, period+101), "0?2", 0, 1},
	} {
		frames, counts := cut(t, config(), c.bits)
		if got := indices(frames); got != c.want || counts.Frames != len(c.want) || counts.Bridged != c.bridged || counts.Losses != c.losses {
			t.Errorf("%s: frames %q with %+v; want %q, %d bridged and %d losses", name, got, counts, c.want, c.bridged, c.losses)
		}
	}
}

func indices(frames []byte) (text string) {
	for got := range slices.Chunk(frames, length) {
		digit := "?"
		for i := range 10 {
			if bytes.Equal(got, frame(i)) {
				digit = fmt.Sprint(i)
			}
		}
		text += digit
	}
	return text
}

func TestMasksAreTakenOffInAnyPhase(t *testing.T) {
	c := config()
	c.Masks = [][]byte{{0}, {1, 1, 0, 1, 0}}
	for lead := range 5 {
		bits := masked(append(make([]byte, lead), damaged(stream(4), map[int]int{1: 9, 2: 9})...), c.Masks[1])
		if frames, _ := cut(t, c, bits); indices(frames) != "0123" {
			t.Errorf("after %d bits the frames are %q", lead, indices(frames))
		}
	}
	if frames, _ := cut(t, c, masked(stream(3), []byte{1})); len(frames) > 0 {
		t.Error("inverted bits gave frames, though 1 is not among the masks")
	}
}

func TestAMarkerWithinAFrameIsData(t *testing.T) {
	bits := stream(3)
	copy(bits[period+200:], marker)
	if frames, _ := cut(t, config(), bits); indices(frames) != "0?2" || !bytes.Equal(frames[length:2*length], bits[period+32:2*period]) {
		t.Errorf("the frames are %q", indices(frames))
	}
}

func TestSteadyStateAllocatesNothing(t *testing.T) {
	s, frames := testkit.Must(framing.NewSync(config())), make([]byte, 0, 8*length)
	for _, bits := range [][]byte{stream(4), testkit.RandomBits(3, 4*period)} {
		feed := func() {
			for range 100 {
				s.Append(frames, bits)
			}
		}
		if n := testing.AllocsPerRun(3, feed); n > 0 {
			t.Errorf("%v allocations", n)
		}
	}
}

// The standard lists the first 40 bits, and the period is that of a maximal sequence.
func TestRandomise(t *testing.T) {
	sequence := make([]byte, 600)
	framing.Randomise(sequence)
	if !bytes.HasPrefix(sequence, testkit.Bits("0xff480ec09a")) || !bytes.HasPrefix(sequence, sequence[255:]) || bytes.Count(sequence[:255], []byte{1}) != 128 {
		t.Errorf("the sequence is %v", sequence)
	}
}

func TestRefusals(t *testing.T) {
	for hint, change := range map[string]func(*framing.Config){
		"from 8 to 64": func(c *framing.Config) { c.Marker = nil },
		"0 or 1":       func(c *framing.Config) { c.Masks = [][]byte{{2}} },
		"a frame has":  func(c *framing.Config) { c.Length = 0 },
		"from 0 to 7":  func(c *framing.Config) { c.Errors = 8 },
		"flywheel":     func(c *framing.Config) { c.Flywheel = -1 },
	} {
		c := config()
		change(&c)
		_, err := framing.NewSync(c)
		testkit.Refused(t, err, hint)
	}
}

func FuzzMarker(f *testing.F) {
	for _, seed := range []string{framing.CCSDS, "0x47", "034776C7272895B0", "00", "", "-1", "0x0x11", "1_1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		marker, err := framing.ParseMarker(text)
		if err != nil {
			return
		}
		marked := append(marker, frame(0)...) //nolint:gocritic // marker keeps its length
		if frames, _ := cut(t, framing.Config{Marker: marker, Length: length}, slices.Repeat(marked, 2)); indices(frames) != "00" {
			t.Errorf("%s finds the frames %q", text, indices(frames))
		}
	})
}

func Example() {
	marker, err := framing.ParseMarker(framing.CCSDS)
	if err != nil {
		log.Fatal(err)
	}
	sync, err := framing.NewSync(framing.Config{Marker: marker, Length: 8, Errors: 4, Flywheel: 3})
	if err != nil {
		log.Fatal(err)
	}
	frame := sync.Append(nil, slices.Concat([]byte{1, 0, 1}, marker, []byte{1, 1, 1, 1, 0, 0, 1, 0}))
	framing.Randomise(frame)
	fmt.Printf("%d\n", frame)
	// Output: [0 0 0 0 1 1 0 1]
}

func ExampleConfig_onFrame() {
	c := config()
	c.OnFrame = func(position int64, bridged bool) { fmt.Println(position, bridged) }
	sync, err := framing.NewSync(c)
	if err != nil {
		log.Fatal(err)
	}
	sync.Append(nil, damaged(stream(3), map[int]int{1: 10}))
	// Output:
	// 32 false
	// 864 true
	// 1696 false
}
