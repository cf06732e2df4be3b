package interleave_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/interleave"
)

func streams(width int) []*interleave.Stream[byte] {
	law := testkit.Must(interleave.ParsePeriodic("convolutional:3:1"))
	return []*interleave.Stream[byte]{
		testkit.Must(interleave.NewInterleaver(law, bytes.Repeat([]byte("."), width)...)), testkit.Must(interleave.NewDeinterleaver[byte](law, width)),
	}
}

func TestAStreamMayBeCutWithinAPosition(t *testing.T) {
	in := []byte("abcdefghijklmnopqrstuvwxyz0123456789")
	for _, s := range streams(3) {
		want := s.Flush(s.Append(nil, in))
		for size := 1; size < 6; size++ {
			s.Reset()
			var got []byte
			for piece := range slices.Chunk(in, size) {
				got = s.Append(got, piece)
			}
			if got = s.Flush(got); !bytes.Equal(got, want) {
				t.Errorf("pieces of %d give %q, and the whole %q", size, got, want)
			}
		}
	}
}

func TestFlushCompletesTheLastPosition(t *testing.T) {
	s := streams(3)[0]
	want := s.Flush(s.Append(nil, []byte("abcd..")))
	s.Reset()
	if got := s.Flush(s.Append(nil, []byte("abcd"))); !bytes.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAStreamStartsAnewAfterFlush(t *testing.T) {
	for _, s := range streams(1) {
		permute := func() []byte { return s.Flush(s.Append(nil, []byte("abcdefghijk"))) }
		if first, second := permute(), permute(); !bytes.Equal(first, second) {
			t.Errorf("the same stream gives %q and then %q", first, second)
		}
	}
}

func TestAStreamNeedsALawAndAValue(t *testing.T) {
	law := testkit.Must(interleave.ParsePeriodic("convolutional:3:1"))
	_, err := interleave.NewInterleaver[byte](law)
	testkit.Refused(t, err, "at least 1 value")
	_, err = interleave.NewDeinterleaver[byte](law, -1)
	testkit.Refused(t, err, "at least 1 value")
	_, err = interleave.NewDeinterleaver[byte](nil, 1)
	testkit.Refused(t, err, "no law")
}
