package lrpt_test

import (
	"bytes"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/framing"
	"github.com/softflow-fec/softflow/phy/lrpt"
	"github.com/softflow-fec/softflow/phy/receiver"
	"github.com/softflow-fec/softflow/phy/trellis"
)

const (
	branches, branchDelay = 36, 36 * 2048
	// late is the index in the output of the first value sent on the branch without delay.
	late = (branches - 1) * branchDelay / 2
)

// codeBit returns the interleaver's input at any index as ±1.
func codeBit(i int) float32 { return 1 - 2*float32(rand.NewPCG(uint64(i), 1).Uint64()&1) }

// send returns so many periods of a link that has been on the air for long.
func send(periods int) (values []float32) {
	for i := range periods * lrpt.Payload {
		if i%lrpt.Payload == 0 {
			values = append(values, 1, 1, -1, 1, 1, -1, -1, -1)
		}
		values = append(values, codeBit(i-i%branches*branchDelay))
	}
	return values
}

func receive(d *lrpt.Deinterleaver, values []float32, size int) (llrs []float32) {
	for piece := range slices.Chunk(values, size) {
		llrs = testkit.Must(d.Append(llrs, piece))
	}
	return d.Flush(llrs)
}

// count returns how many values of an output have the sign that was sent, and the other.
func count(llrs []float32) (right, wrong int) {
	for i, v := range llrs {
		if v *= codeBit(i - late); v > 0 {
			right++
		} else if v < 0 {
			wrong++
		}
	}
	return right, wrong
}

// distorted negates I (bit 0 of how) and Q (bit 1), swaps them (bit 2), and then delays Q by
// so many symbols.
func distorted(sent []float32, how, delay int) []float32 {
	values := make([]float32, len(sent))
	for i := range values {
		if from := (i - i%2*2*delay) ^ how>>2; from >= 0 && from < len(sent) {
			values[i] = sent[from] * float32(1-2*(how>>(from%2)&1))
		}
	}
	return values
}

// So short a stream gives only values of the two branches in the middle of the interleaver.
func TestEveryRotationSwapAndStaggerIsUndone(t *testing.T) {
	const periods = 800
	d, sent := lrpt.NewDeinterleaver(), send(periods)
	for i := range 24 {
		if testing.Short() && i%7 != 0 {
			continue
		}
		values := slices.Concat(make([]float32, i), distorted(sent, i%8, i/8-1))
		llrs := receive(d, values, 1+i*i*i)
		if right, wrong := count(llrs); wrong > 0 || right == 0 {
			t.Errorf("case %d: %d values are right and %d wrong", i, right, wrong)
		}
	}
}

func TestSlipsAndFadesCostOnlyTheirWindows(t *testing.T) {
	const periods, window = 40000, 64 * lrpt.Period
	r, sent := rand.New(rand.NewPCG(1, 1)), send(periods)
	d := lrpt.NewDeinterleaver()
	all, wrong := count(receive(d, sent, 1<<16))
	// A quarter of the interleaver's contents lie in the parts that are left out.
	if want := periods*lrpt.Payload - late/2; wrong > 0 || math.Abs(float64(all-want)) > branchDelay {
		t.Fatalf("%d values are right and %d wrong; want about %d right", all, wrong, want)
	}
	fade := make([]float32, 20*window)
	for i := range fade {
		fade[i] = float32(r.NormFloat64())
	}
	values := slices.Concat(fade, sent[:1000000], distorted(sent, 5, 1)[1000006:1500000], fade, sent[1500000+len(fade)-7:])
	llrs := testkit.Must(d.Append(nil, values))
	if s := d.Status(); !s.Locked || s.Alignments < 3 {
		t.Errorf("the status is %+v", s)
	}
	llrs = d.Flush(llrs)
	if right, wrong := count(llrs); wrong > 3*window/2 || right < all-len(fade)-3*window {
		t.Errorf("%d of %d values are right and %d wrong", right, all, wrong)
	}
	if !slices.Equal(receive(d, values, 999), llrs) {
		t.Error("the output depends on the pieces")
	}
}

func TestNothingComesOfNoiseOrNaN(t *testing.T) {
	r, d, noise := rand.New(rand.NewPCG(2, 2)), lrpt.NewDeinterleaver(), make([]float32, 1<<20)
	for i := range noise {
		noise[i] = float32(r.NormFloat64())
	}
	for _, length := range []int{0, 1, 79, 80, 81, 400, 5119, 5120, 5199, 5200, 5201, len(noise)} {
		if llrs := receive(d, noise[:length], 4096); len(llrs) > 0 {
			t.Errorf("%d values of noise gave %d", length, len(llrs))
		}
	}
	_, err := d.Append(nil, []float32{1, float32(math.NaN())})
	testkit.Refused(t, err, "value 1 is NaN")
}

// The frames' own Reed-Solomon code is not used here, so only some are free of errors.
func TestRecordings(t *testing.T) {
	for _, c := range []struct {
		name, ending, alignment string
		least                   int
	}{{"meteormn22soft8bit", ".s", "0", 26}, {"meteormn22soft8bit", ".s", "", 26}, {"meteormn22_72k", ".hard", "", 8}} {
		var values []float32
		for _, b := range testkit.Must(os.ReadFile(testkit.Vector(t, "downlinks/"+c.name+c.ending))) {
			if c.ending == ".s" {
				values = append(values, float32(int8(b)))
				continue
			}
			for bit := range 8 {
				values = append(values, 1-2*float32(b>>(7-bit)&1))
			}
		}
		if c.ending == ".s" {
			values = receive(lrpt.NewDeinterleaver(), values, 1<<16)
		}
		config := receiver.Config{OnChange: func(s receiver.Status) { t.Log(s.Locked, s.Since, s.Alignment.Text(), s.EsN0) }}
		if c.alignment != "" {
			config.Alignment = new(testkit.Must(receiver.ParseAlignment(c.alignment)))
		}
		r := testkit.Must(receiver.New(testkit.Must(trellis.Parse("171,133")), config))
		bits := r.Flush(testkit.Must(r.Decode(nil, values)))
		framing.DecodeNRZM(bits, 0)
		found := 0
		for frame := range slices.Chunk(testkit.Must(os.ReadFile(testkit.Vector(t, "downlinks/"+c.name+".frames"))), 892) {
			sent := testkit.Bits(fmt.Sprintf("0x%x", frame))
			if framing.Randomise(sent); bytes.Contains(bits, sent) {
				found++
			}
		}
		if t.Logf("%+v: %d frames", c, found); found < c.least {
			t.Fail()
		}
	}
}

func ExampleDeinterleaver() {
	d := lrpt.NewDeinterleaver()
	llrs, err := d.Append(nil, send(1000))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d.Status().Locked, len(d.Flush(llrs)))
	// Output: true 72000
}
