package flows_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	goruntime "runtime"
	"slices"
	"strings"
	"testing"

	"github.com/reugn/go-streams/extension"
	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/gostreams"
)

// negated keeps -128 from staying as it is.
func negated(v byte) byte { return byte(-max(int8(v), -127)) }

// distortions are what a demodulator may do to QPSK in s8.
var distortions = map[string]func(s8 []byte) []byte{
	"as it is":             slices.Clone[[]byte],
	"first symbol dropped": func(s8 []byte) []byte { return s8[1:] },
	"negated":              pairwise(func(i, q byte) (byte, byte) { return negated(i), negated(q) }),
	"rotated by 90":        pairwise(func(i, q byte) (byte, byte) { return negated(q), i }),
	"rotated by 270":       pairwise(func(i, q byte) (byte, byte) { return q, negated(i) }),
	"I and Q swapped":      pairwise(func(i, q byte) (byte, byte) { return q, i }),
	"Q negated":            pairwise(func(i, q byte) (byte, byte) { return i, negated(q) }),
}

func pairwise(f func(i, q byte) (byte, byte)) func([]byte) []byte {
	return func(s8 []byte) []byte {
		out := slices.Clone(s8)
		for n := 1; n < len(s8); n += 2 {
			out[n-1], out[n] = f(s8[n-1], s8[n])
		}
		return out
	}
}

// piped runs a flow from standard input to standard output, and also returns its log.
func piped(t testing.TB, flow string, in []byte, vars ...string) (out []byte, log string, result runtime.Result) {
	t.Helper()
	var stdout, lines bytes.Buffer
	logger := zerolog.New(zerolog.SyncWriter(&lines))
	result = flowtest.Run(t, flow, runtime.Options{Stdin: bytes.NewReader(in), Stdout: &stdout, Log: &logger}, vars...)
	return stdout.Bytes(), lines.String(), result
}

// Each way gives the frames of a recording in s8.
var waysToReceive = map[string]func(t *testing.T, s8 []byte) []byte{
	"file": func(t *testing.T, s8 []byte) []byte {
		in, out := filepath.Join(t.TempDir(), "8bitsoft.s"), filepath.Join(t.TempDir(), "frames.bin")
		testkit.Must(0, os.WriteFile(in, s8, 0o600))
		piped(t, "ccsds-receive", nil, "in="+in, "out="+out)
		return testkit.Must(os.ReadFile(out))
	},
	"socket": func(t *testing.T, s8 []byte) []byte {
		out, _, _ := piped(t, "ccsds-receive", nil, "in="+served(t, 777, s8), "in_format=s8")
		return out
	},
	"go-streams": func(t *testing.T, s8 []byte) (out []byte) {
		plan := testkit.Must(flowtest.Compile("ccsds-receive", "out_format=packed"))
		flow := testkit.Must(gostreams.New(t.Context(), plan, runtime.Options{}))
		pieces := make(chan any, len(s8))
		for piece := range slices.Chunk(s8, 1000) {
			values := make([]int8, len(piece))
			for i, v := range piece {
				values[i] = int8(v)
			}
			pieces <- values
		}
		close(pieces)
		for element := range extension.NewChanSource(pieces).Via(flow).Out() {
			out = append(out, element.([]byte)...)
		}
		testkit.Must(flow.Wait())
		return out
	},
}

func eachWayToReceive(t *testing.T, s8 []byte, right func(frames []byte) bool) {
	for way, receive := range waysToReceive {
		for name, distort := range distortions {
			t.Run(way+", "+name, func(t *testing.T) {
				if frames := receive(t, distort(s8)); !right(frames) {
					t.Errorf("%d bytes came out, which are not the frames", len(frames))
				}
			})
		}
	}
}

// The frame's last 128 bytes are its Reed-Solomon check.
func TestMeteorRecording(t *testing.T) {
	vcdu := testkit.Must(os.ReadFile(testkit.Vector(t, "meteor/vcdu.bin")))
	eachWayToReceive(t, testkit.Must(os.ReadFile(testkit.Vector(t, "meteor/8bitsoft.s"))), func(frames []byte) bool {
		return len(frames) == len(vcdu)+128 && bytes.HasPrefix(frames, vcdu)
	})
}

// downlink returns random frames, and their signal in s8 with one value in 2300 wrong.
func downlink(t testing.TB, size int, vars ...string) (frames, s8 []byte) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	for range size {
		frames = append(frames, byte(rng.Uint32()))
	}
	s8, _, _ = piped(t, "ccsds-send", frames, vars...)
	for i, bit := range s8 {
		s8[i] = byte(int8(min(max(40*(1-2*float64(bit))+12*rng.NormFloat64(), -127), 127)))
	}
	return frames, s8
}

func TestReceiveWhatWasSent(t *testing.T) {
	frames, s8 := downlink(t, 3*1020, "code=ccsds")
	eachWayToReceive(t, s8, func(got []byte) bool { return bytes.Equal(got, frames) })
}

// At rate 5/6 the code cannot see that Q is negated, so the marker has to.
func TestReceivePuncturedRates(t *testing.T) {
	for _, rate := range []string{"2/3", "3/4", "5/6", "7/8"} {
		if testing.Short() && rate != "2/3" {
			continue
		}
		vars := []string{"puncture=" + rate, "frame_bytes=21"}
		frames, s8 := downlink(t, 100*21, vars...)
		for name, distort := range distortions {
			// The first marker and the last bits lie at the very ends, where they may be spoilt.
			got, _, _ := piped(t, "ccsds-receive", distort(s8[2:]), append(vars, "in_format=s8")...)
			if !bytes.Contains(got, frames[21:len(frames)-21]) || len(got) > len(frames) {
				t.Errorf("rate %s, %s: %d bytes came out, which are not the frames", rate, name, len(got))
			}
		}
	}
}

func TestReceiveThroughSlipsAndGaps(t *testing.T) {
	const size, values = 1020, 2 * 8 * 1024 // of a frame
	frames, s8 := downlink(t, 8*size)
	noise, rng := make([]byte, 30001), rand.New(rand.NewPCG(2, 2))
	for i := range noise {
		noise[i] = byte(int8(20 * rng.NormFloat64()))
	}
	rotated := distortions["rotated by 90"](s8)
	got, log, result := piped(t, "ccsds-receive", slices.Concat(
		noise, s8[:values+5000], rotated[values+5301:5*values+100], noise, s8[6*values-100:], noise[:100]), "in_format=s8")

	found := ""
	for frame := range slices.Chunk(got, size) {
		if at := bytes.Index(frames, frame); at >= 0 {
			found += fmt.Sprint(at / size)
		} else {
			found += "?"
		}
	}
	if found != "0?234?67" {
		t.Errorf("the frames are %s", found)
	}
	for message, times := range map[string]int{`"locked"`: 2, "after a slip": 1, "lost the lock": 1} {
		if strings.Count(log, message) != times {
			t.Errorf("the log should say %s %d time(s):\n%s", message, times, log)
		}
	}
	gauges := map[string]float64{}
	for _, g := range result.Gauges {
		gauges[g.Block+"."+g.Name] = g.Value
	}
	if rate := gauges["receive.channel_error_rate"]; gauges["receive.locks_total"] != 3 || gauges["sync.frames_total"] != 8 || rate <= 0 || rate > 0.02 {
		t.Errorf("the gauges are %v", gauges)
	}
}

func TestReceiveSaysWhyNothingCameOut(t *testing.T) {
	_, s8 := downlink(t, 2*1020)
	for wrong, hint := range map[string]string{"puncture=3/4": "never locked", "marker=034776C7": "found no frame", "frame_bytes=4000": "bits into a frame"} {
		if got, log, _ := piped(t, "ccsds-receive", s8, "in_format=s8", wrong); len(got) > 0 || !strings.Contains(log, hint) {
			t.Errorf("%s gave %d bytes and the log\n%s", wrong, len(got), log)
		}
	}
}

// BenchmarkReceiveMemory receives 1e9 values, with a slip and a fade every million.
func BenchmarkReceiveMemory(b *testing.B) {
	_, pass := downlink(b, 60*1020)
	measureMemory(b, pass)
}

func measureMemory(b *testing.B, pass []byte, vars ...string) {
	b.Helper()
	pass = append(slices.Delete(pass, 400000, 400001), make([]byte, 1e6+1-len(pass))...)
	for b.Loop() {
		var heap []float64
		var parts []io.Reader
		for i := range 1000 {
			if parts = append(parts, bytes.NewReader(pass)); i%100 == 99 {
				parts = append(parts, probe(func() { heap = append(heap, liveHeap()) }))
			}
		}
		flowtest.Run(b, "ccsds-receive", runtime.Options{Stdin: io.MultiReader(parts...), Stdout: io.Discard}, vars...)
		b.ReportMetric(heap[0]/1e6, "MB-at-1e8")
		b.ReportMetric(slices.Max(heap)/1e6, "MB-at-most")
	}
}

// A probe is an empty reader that notes when it is reached.
type probe func()

func (p probe) Read([]byte) (int, error) {
	p()
	return 0, io.EOF
}

func liveHeap() float64 {
	var stats goruntime.MemStats
	goruntime.GC()
	goruntime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
