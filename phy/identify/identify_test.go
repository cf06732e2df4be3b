package identify_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
	"github.com/softflow-fec/softflow/phy/identify"
	"github.com/softflow-fec/softflow/phy/puncture"
	"github.com/softflow-fec/softflow/phy/reedsolomon"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/phy/turbo"
)

// block returns the bits of a randomised frame of so many bytes, whose header is constant but for
// a counter. If it is coded, it is one word of RS(255,223), shortened.
func block(index, size int, coded bool) []byte {
	frame := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(index)}).Read(frame)
	copy(frame, []byte{0x2a, 0x51, byte(index)})
	if coded {
		codec := testkit.Must(reedsolomon.New[byte](testkit.Must(reedsolomon.Preset("ccsds")).WithLength(size)))
		testkit.Must(0, codec.Encode(frame))
	}
	bits := testkit.Bits(fmt.Sprintf("0x%x", frame))
	framing.Randomise(bits)
	return bits
}

func marked(marker string, count int, frame func(index int) []byte) (bits []byte) {
	for i := range count {
		bits = slices.Concat(bits, testkit.Must(framing.ParseMarker(marker)), frame(i))
	}
	return bits
}

func convolved(bits []byte, name, rate string) (sent []byte) {
	code := testkit.Must(trellis.Parse(name))
	frame, pattern := testkit.Must(code.Frame(len(bits), trellis.Zero)), testkit.Must(puncture.ForCode(rate, code))
	codeword := make([]byte, frame.CodeBits())
	testkit.Must(0, frame.Encode(codeword, bits))
	for i, bit := range codeword {
		if pattern.Sends(i) {
			sent = append(sent, bit)
		}
	}
	return sent
}

// received sends bits at an Es/N0, after some noise.
func received(bits []byte, esN0 float64) []float32 {
	const before = 5000
	rng, values := rand.New(rand.NewPCG(1, 1)), make([]float32, before+len(bits))
	for i := range values {
		if values[i] = float32(rng.NormFloat64() * math.Pow(10, -esN0/20) / math.Sqrt2); i >= before {
			values[i] += 1 - 2*float32(bits[i-before])
		}
	}
	return values
}

func search(values []float32) identify.Report {
	return testkit.Must(identify.Search(values, identify.Config{}))
}

func fullWord(i int) []byte { return block(i, 255, true) }

// At each Eb/N0, Reed-Solomon still loses some of the frames.
func TestWeakSignalsAtEachRate(t *testing.T) {
	bits := marked(framing.CCSDS, 30, fullWord)
	for rate, ebn0 := range map[string]float64{"none": 1.6, "2/3": 2.2, "3/4": 2.7, "5/6": 3.3, "7/8": 3.7} {
		sent := convolved(bits, "171,133", rate)
		values := received(sent, ebn0+10*math.Log10(float64(len(bits))/float64(len(sent))))
		want := identify.Link{
			Code: "171,133", Puncture: rate, Marker: framing.CCSDS, FrameBytes: 255, Randomiser: framing.ShortRandomiser,
			ReedSolomon: "ccsds", Depth: 1, Dual: true,
		}
		if r := search(values); r.Link != want || r.Certainty != identify.Confirmed {
			t.Errorf("rate %s: %+v", rate, r)
		} else {
			t.Logf("rate %s at %v dB: %s", rate, ebn0, r.Findings[6].Evidence)
		}
	}
}

func TestEveryStaggerAndSwap(t *testing.T) {
	values := received(convolved(marked(framing.CCSDS, 6, fullWord), "171,133", "3/4"), 6)
	for _, late := range []int{-4, -2, 2, 4} {
		moved := slices.Clone(values)
		for i := 5; i+4 < len(values); i += 2 {
			moved[i] = values[i+late]
		}
		if r := search(moved); r.Link.Puncture != "3/4" || r.Certainty != identify.Confirmed {
			t.Errorf("Q moved by %d: %+v", late, r)
		}
	}
}

func TestBurstsGiveTheirLengthByReedSolomon(t *testing.T) {
	bits := marked(framing.CCSDS, 5, func(i int) []byte { return append(block(i, 101, true), testkit.RandomBits(uint64(i), 300+37*i)...) })
	if r := search(received(bits, 8)); r.Link.FrameBytes != 101 || r.Link.ReedSolomon != "ccsds" || r.Link.Code != "none" {
		t.Errorf("%+v", r)
	}
}

func TestAnUnknownMarkerIsToldFromTheHeader(t *testing.T) {
	for _, coded := range []bool{true, false} {
		bits := marked("D391C4", 40, func(i int) []byte { return block(i, 120, coded) })
		r := search(received(convolved(bits, "171,133", "none"), 3))
		if r.Link.Marker != "D391C4" || r.Link.FrameBytes != 120 || (r.Link.ReedSolomon != "") != coded || (r.Certainty == identify.Confirmed) != coded {
			t.Errorf("%+v", r)
		}
	}
}

// Zeros are a word of every Reed-Solomon code.
func TestFillIsNotTakenForACode(t *testing.T) {
	bits := marked(framing.CCSDS, 20, func(i int) []byte {
		return append(block(i, 6, false), framing.ShortRandomiser.Sequence(8 * 255)[48:]...)
	})
	if r := search(received(bits, 12)); r.Link.ReedSolomon != "" || r.Link.FrameBytes != 255 || r.Link.Randomiser != framing.ShortRandomiser {
		t.Errorf("%+v", r)
	}
}

func turboStream(inverseRate, k, count int) []byte {
	rate := fmt.Sprint("1/", inverseRate)
	code := testkit.Must(turbo.New(k, turbo.Config{Code: "ccsds", Rate: rate}))
	return marked("turbo-"+rate, count, func(i int) []byte {
		codeword := make([]byte, code.CodeBits())
		testkit.Must(0, code.Encode(codeword, testkit.RandomBits(uint64(i), k)))
		framing.LongRandomiser.Apply(codeword)
		return codeword
	})
}

func TestTurboCodesAtTheirThresholds(t *testing.T) {
	for inverseRate, ebn0 := range map[int]float64{2: 1.1, 3: 0.5, 4: 0.3, 6: 0} {
		r := search(received(turboStream(inverseRate, 1784, 8), ebn0-10*math.Log10(float64(inverseRate))))
		if l := r.Link; l.TurboRate != fmt.Sprint("1/", inverseRate) || l.TurboBits != 1784 || l.Randomiser != framing.LongRandomiser || r.Certainty != identify.Confirmed {
			t.Errorf("rate 1/%d: %+v", inverseRate, r)
		}
	}
	if r := search(received(turboStream(3, 3568, 1), 3)); r.Link.TurboBits != 3568 || r.Certainty != identify.Confirmed {
		t.Errorf("a single frame: %+v", r)
	}
}

func TestSaysHowFarItGot(t *testing.T) {
	for hint, values := range map[string][]float32{
		"no other marker":   received(convolved(testkit.RandomBits(1, 30000), "171,133", "2/3"), 5),
		"converges on none": received(turboStream(2, 1784, 16), -3.5),
		"LDPC":              received(marked("turbo-1/2", 8, func(i int) []byte { return testkit.RandomBits(uint64(i), 2048) }), 5),
		"give no distance":  received(convolved(marked(framing.CCSDS, 1, func(int) []byte { return testkit.RandomBits(1, 9000) }), "171,133", "none"), 5),
	} {
		r := search(values)
		if last := r.Findings[len(r.Findings)-1]; r.Certainty != identify.Partial || last.Value != "" || !strings.Contains(last.Evidence, hint) {
			t.Errorf("want %q: %+v", hint, r)
		}
	}
}

func TestHints(t *testing.T) {
	values := received(convolved(marked("352EF853", 3, fullWord), "7,5", "none"), 6)
	if r := testkit.Must(identify.Search(values, identify.Config{Code: "7,5", Marker: "352ef853"})); r.Link.Code != "7,5" || r.Link.Marker != "352EF853" || r.Link.Depth != 1 {
		t.Errorf("%+v", r)
	}
	_, err := identify.Search([]float32{0, float32(math.NaN())}, identify.Config{})
	testkit.Refused(t, err, "value 1 is NaN")
}

func FuzzSearch(f *testing.F) {
	f.Add([]byte("\x1a\xcf\xfc\x1d"), uint8(9))
	f.Add([]byte("\x1a\xcf\xfc\x1dsome text after the marker"), uint8(40))
	f.Add([]byte("\x03\x47\x76\xc7\x27\x28\x95\xb0"), uint8(1))
	f.Add([]byte{}, uint8(1))
	f.Fuzz(func(t *testing.T, packed []byte, times uint8) {
		var values []float32
		for _, b := range slices.Repeat(packed[:min(len(packed), 200)], int(times)) {
			for shift := 7; shift >= 0; shift-- {
				values = append(values, 1-2*float32(b>>shift&1))
			}
		}
		if r := search(values); len(r.Findings) == 0 || r.Certainty >= identify.Likely && r.Link.FrameBytes+r.Link.TurboBits == 0 {
			t.Errorf("%+v", r)
		}
	})
}

func ExampleSearch() {
	values := received(convolved(marked(framing.CCSDS, 10, fullWord), "171,133", "3/4"), 5)

	report, _ := identify.Search(values, identify.Config{})
	fmt.Println(report.Certainty)
	for _, finding := range report.Findings {
		fmt.Printf("%s: %s\n", finding.Property, finding.Value)
	}
	// Output:
	// confirmed
	// code: 171,133
	// puncturing: 3/4
	// NRZ-M: off
	// marker: 1ACFFC1D
	// frame bytes: 255
	// randomiser: on
	// Reed-Solomon: ccsds
	// depth: 1
	// basis: dual
}
