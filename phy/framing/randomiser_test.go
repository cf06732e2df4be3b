package framing_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
)

var randomisers = []framing.Randomiser{framing.NoRandomiser, framing.ShortRandomiser, framing.LongRandomiser}

func TestLongRandomiser(t *testing.T) {
	const period = 1<<17 - 1 // a prime, so no shorter period divides it
	bits := framing.LongRandomiser.Sequence(period + 40)
	if want := testkit.Bits("0x1c71b91ba9"); !bytes.HasPrefix(bits, want) || !bytes.Equal(bits[period:], want) {
		t.Errorf("it starts %v, and after a period %v", bits[:40], bits[period:])
	}
}

func detect(sent framing.Randomiser, frames int, content func(index int, frame []byte)) *framing.RandomiserDetector {
	var detector framing.RandomiserDetector
	random := rand.NewChaCha8([32]byte{byte(frames)})
	for i := range frames {
		frame := make([]byte, 223)
		_, _ = random.Read(frame)
		content(i, frame)
		bits := testkit.Bits(fmt.Sprintf("0x%x", frame))
		sent.Apply(bits)
		detector.Add(bits)
	}
	return &detector
}

func TestDetectorFindsTheRandomiser(t *testing.T) {
	for name, content := range map[string]func(int, []byte){
		"fill":           func(_ int, frame []byte) { copy(frame[100:], bytes.Repeat([]byte{0x55}, 20)) },
		"counter of TM":  func(i int, frame []byte) { frame[2] = byte(250 + i) },
		"counter of AOS": func(i int, frame []byte) { frame[4] = byte(i) },
	} {
		for _, sent := range randomisers {
			detector := detect(sent, 24, content)
			for _, r := range randomisers {
				if detector.Best() != sent || detector.Excludes(r) != (r != sent) {
					t.Errorf("%s with %v: the best is %v, and Excludes(%v) is %v", name, sent, detector.Best(), r, detector.Excludes(r))
				}
			}
		}
	}
}

func TestDetectorExcludesNothingOnRandomBytes(t *testing.T) {
	for frames := range 100 {
		if detector := detect(framing.LongRandomiser, frames, func(int, []byte) {}); slices.ContainsFunc(randomisers, detector.Excludes) {
			t.Errorf("%d frames exclude a randomiser", frames)
		}
	}
}

func ExampleRandomiser() {
	frame := []byte{1, 1, 1, 1, 1, 1, 1, 1}
	framing.LongRandomiser.Apply(frame)
	fmt.Printf("%d\n", frame)
	// Output: [1 1 1 0 0 0 1 1]
}

func ExampleRandomiserDetector() {
	var detector framing.RandomiserDetector
	detector.Add(framing.LongRandomiser.Sequence(8 * 100)) // a frame of zeros, as it was sent
	fmt.Println(detector.Best(), detector.Excludes(framing.ShortRandomiser))
	// Output: long true
}

func ExampleEncodeNRZM() {
	bits := []byte{1, 0, 1, 1, 0, 0}
	framing.EncodeNRZM(bits, 0)
	fmt.Printf("%d\n", bits)
	framing.DecodeNRZM(bits, 0)
	fmt.Printf("%d\n", bits)
	// Output:
	// [1 1 0 1 1 1]
	// [1 0 1 1 0 0]
}

func ExampleMasksAfterNRZM() {
	fmt.Println(framing.MasksAfterNRZM([][]byte{{0}, {1}, {1, 1, 0, 1, 0}}))
	// Output: [[0] [0 1 1 1 1] [1] [1 0 0 0 0]]
}
