package flows_test

import (
	"bytes"
	"context"
	"encoding/csv"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

const vcduBytes = 892

// served returns the address of a socket on loopback that sends each connection in turn one of the streams.
func served(t *testing.T, piece int, streams ...[]byte) string {
	t.Helper()
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for _, stream := range streams {
			if peer, err := listener.Accept(); err == nil {
				for part := range slices.Chunk(stream, piece) {
					_, _ = peer.Write(part) // a failure shows as a missing frame
				}
				_ = peer.Close()
			}
		}
	}()
	return "tcp://" + listener.Addr().String()
}

// fromFileAndSocket returns the frames of a recording, which must be the same both ways.
func fromFileAndSocket(t *testing.T, name, flow string, vars ...string) []byte {
	t.Helper()
	path := testkit.Vector(t, name)
	frames, _, _ := piped(t, flow, nil, append(vars, "in="+path)...)
	if live, _, _ := piped(t, flow, nil, append(vars, "in="+served(t, 777, testkit.Must(os.ReadFile(path))))...); !bytes.Equal(live, frames) {
		t.Errorf("%s: a socket gives %d bytes, and the file %d or others", name, len(live), len(frames))
	}
	return frames
}

func TestRecordedDownlinks(t *testing.T) {
	for _, c := range [][3]string{
		{"meteor/8bitsoft.s", "meteor/vcdu.bin", "meteor-lrpt"},
		{"downlinks/meteormn22_72k.hard", "downlinks/meteormn22_72k.frames", "meteor-lrpt mode=72k in_format=packed"},
		{"downlinks/by701.f32", "downlinks/by701.frames", "ccsds-receive in_format=f32 differential=on frame_bytes=146 rs=ccsds basis=conventional"},
		{"downlinks/snpp_synchronized_cadus.dat", "downlinks/snpp_synchronized_cadus.frames", "ccsds-receive in_format=packed code=none rs=ccsds depth=4"},
	} {
		command := strings.Fields(c[2])
		if got := fromFileAndSocket(t, c[0], command[0], command[1:]...); !bytes.Equal(got, testkit.Must(os.ReadFile(testkit.Vector(t, c[1])))) {
			t.Errorf("%s gives %d bytes, which are not its frames", c[0], len(got))
		}
	}
}

// The known frames have a false one among them, whose header is not the satellite's. It is the frame before it,
// inverted and shifted by 39 bytes, which a cyclic code cannot tell from a codeword. The frames
// that we find beyond the known ones are confirmed by their counters.
func TestRecordedDownlinkAt80k(t *testing.T) {
	const header = "\x40\x05"
	known := slices.Collect(slices.Chunk(testkit.Must(os.ReadFile(testkit.Vector(t, "downlinks/meteormn22soft8bit.frames"))), vcduBytes))
	if len(known) != 82 || bytes.HasPrefix(known[17], []byte(header)) {
		t.Fatal("the known frames are not as described")
	}
	known = slices.Delete(known, 17, 18)
	counts := map[string]int{}
	for _, iterative := range []string{"off", "on"} {
		got := fromFileAndSocket(t, "downlinks/meteormn22soft8bit.s", "meteor-lrpt", "mode=80k", "iterative="+iterative)
		if i := slices.IndexFunc(known, func(frame []byte) bool { return !bytes.Contains(got, frame) }); i >= 0 {
			t.Errorf("iterative=%s misses frame %d", iterative, i)
		}
		counter := func(frame []byte) int { return int(frame[2])<<16 | int(frame[3])<<8 | int(frame[4]) }
		last := counter(known[0]) - 20
		for frame := range slices.Chunk(got, vcduBytes) {
			if step := counter(frame) - last; !bytes.HasPrefix(frame, []byte(header)) || step < 1 || step > 20 {
				t.Errorf("iterative=%s gives a frame that starts with %x", iterative, frame[:6])
			}
			last = counter(frame)
		}
		counts[iterative] = len(got) / vcduBytes
	}
	if t.Log(counts); counts["on"] <= counts["off"] {
		t.Error("the feedback gains no frame")
	}
}

// sent returns random frames, and their signal in s8 with noise of the given deviation on an amplitude of 1.
func sent(t testing.TB, size int, sigma float64, vars ...string) (frames, s8 []byte) {
	t.Helper()
	random := rand.New(rand.NewPCG(3, 3))
	for range size {
		frames = append(frames, byte(random.Uint32()))
	}
	s8, _, _ = piped(t, "ccsds-send", frames, vars...)
	for i, bit := range s8 {
		s8[i] = byte(int8(min(max(math.Round(30*(1-2*float64(bit)+sigma*random.NormFloat64())), -127), 127)))
	}
	return frames, s8
}

// rightFrames counts the frames that came out, and fails the test unless they are some of those sent, in order.
func rightFrames(t *testing.T, got, sent []byte, size int) (n int) {
	t.Helper()
	for frame := range slices.Chunk(got, size) {
		at := bytes.Index(sent, frame)
		if at < 0 || at%size != 0 || len(frame) < size {
			t.Fatalf("frame %d of the output was not sent", n)
		}
		sent, n = sent[at+size:], n+1
	}
	return n
}

func gauge(result runtime.Result, name string) float64 {
	for _, g := range result.Gauges {
		if g.Block+"."+g.Name == name {
			return g.Value
		}
	}
	return math.NaN()
}

// The noise makes hard decisions lose about half the frames. Whatever lies between the receiver and
// the outer decoder, the feedback must win back a good part, and the same from any pieces of input.
func TestFeedbackRescuesReceivedFrames(t *testing.T) {
	const frames = 30
	for i, c := range []struct {
		vars, distortion string
		size             int
		sigma            float64
	}{
		{"depth=4", "rotated by 90", vcduBytes, 0.865},
		{"depth=4 differential=on randomised=long basis=conventional", "negated", vcduBytes, 0.86},
		{"depth=4 puncture=5/6", "Q negated", vcduBytes, 0.54},
		{"depth=3 frame_bytes=450 code=ccsds rs=ccsds-239", "first symbol dropped", 402, 0.845},
		{"depth=2 frame_bytes=300 code=1,15/13", "as it is", 236, 0.865},
		{"depth=2 frame_bytes=300 code=23,35,0;0,5,13", "as it is", 236, 0.715},
		{"frame_bytes=146 code=none", "negated", 114, 0.46},
		{"depth=2 frame_bytes=300 code=none differential=on", "negated", 236, 0.445},
	} {
		t.Run(c.vars, func(t *testing.T) {
			if i > 0 && testing.Short() {
				t.Skip("a receiver is slow on so weak a signal")
			}
			vars := strings.Fields("rs=ccsds " + c.vars)
			message, s8 := sent(t, frames*c.size, c.sigma, vars...)
			s8 = distortions[c.distortion](s8)
			hard, _, _ := piped(t, "ccsds-receive", s8, append(vars, "iterative=off")...)
			soft, _, result := piped(t, "ccsds-receive", s8, vars...)
			before, after := rightFrames(t, hard, message, c.size), rightFrames(t, soft, message, c.size)
			found := int(gauge(result, "correct.checked_total"))
			if t.Log(found, before, after); 3*(after-before) < found-before || found-before < frames/5 {
				t.Errorf("of %d frames, %d pass on hard decisions and %d with the feedback", found, before, after)
			}
			if gauge(result, "correct.rescued_total") != float64(after-before) || gauge(result, "correct.failed_total") != float64(found-after) {
				t.Errorf("the gauges are %v", result.Gauges)
			}
			if live, _, _ := piped(t, "ccsds-receive", nil, append(vars, "in="+served(t, 3001, s8))...); !bytes.Equal(live, soft) {
				t.Error("a socket gives other frames")
			}
		})
	}
}

// A fade of 80 bytes spoils about 20 in each word, which only erasures can correct. The second
// frame of each part has one, and the parts follow a slip, a loss of the lock and a new connection.
func TestErasuresRescueAFadeWhereverTheLockLies(t *testing.T) {
	const values = 2 * 8 * 1024 // of a frame
	vars := []string{"rs=ccsds", "depth=4"}
	message, s8 := sent(t, 16*vcduBytes, 0.3, vars...)
	for frame := 1; frame < 16; frame += 4 {
		clear(s8[frame*values+5000:][:80*16])
	}
	noise := testkit.RandomBits(1, 30001)
	for i, bit := range noise {
		noise[i] = 40*bit - 20
	}
	first := slices.Concat(noise, s8[:3*values+3000], distortions["rotated by 90"](s8)[3*values+3301:7*values+3000], noise, s8[8*values-2000:12*values])
	for iterative, want := range map[string][]int{"off": {0, 2, 4, 6, 8, 10, 11, 12, 14, 15}, "on": {0, 1, 2, 4, 5, 6, 8, 9, 10, 11, 12, 13, 14, 15}} {
		ended, end := context.WithCancel(t.Context())
		out := bufferUntil{last: message[15*vcduBytes:], end: end}
		address := served(t, 5000, first, s8[12*values-2000:]) + "?reconnect=on"
		flowtest.Run(t, "ccsds-receive", runtime.Options{Stdout: &out, Drain: ended, Stop: graph.Stop{Time: time.Minute}}, append(vars, "in="+address, "iterative="+iterative)...)
		var got []int
		for frame := range slices.Chunk(out.Bytes(), vcduBytes) {
			got = append(got, bytes.Index(message, frame)/vcduBytes)
		}
		if rightFrames(t, out.Bytes(), message, vcduBytes); !slices.Equal(got, want) {
			t.Errorf("iterative=%s gives the frames %v", iterative, got)
		}
	}
}

// A bufferUntil ends a run once it has been given the last frame.
type bufferUntil struct {
	bytes.Buffer
	last []byte
	end  context.CancelFunc
}

func (b *bufferUntil) Write(p []byte) (int, error) {
	n, err := b.Buffer.Write(p)
	if bytes.HasSuffix(b.Bytes(), b.last) {
		b.end()
	}
	return n, err
}

func TestFailedFramesAndCADUs(t *testing.T) {
	vars := []string{"rs=ccsds", "depth=2", "frame_bytes=100", "code=none", "randomised=off"}
	message, s8 := sent(t, 4*36, 0, vars...)
	cadus, _, _ := piped(t, "ccsds-send", message, append(vars, "out_format=packed")...)
	spoil := func(frame, bytes int) {
		for i := range bytes {
			at := 8 * (104*frame + 4 + 2*i)
			s8[at] = negated(s8[at])
		}
	}
	spoil(1, 30)
	spoil(2, 16)
	kept := slices.Clone(message)
	for i := 36; i < 72; i += 2 {
		kept[i] ^= 0x80
	}
	for _, c := range []struct {
		choice, attributes string
		want               []byte
	}{
		{"failed=drop", "0:0 0:16 0:0", slices.Concat(message[:36], message[72:])},
		{"failed=keep", "0:0 1:0 0:16 0:0", kept},
		{"output=cadu", "0:0 0:16 0:0", slices.Concat(cadus[:104], cadus[208:])},
	} {
		path := filepath.Join(t.TempDir(), "attributes.csv")
		got, log, result := piped(t, "ccsds-receive", s8, append(vars, "iterative=off", "attributes="+path, c.choice)...)
		rows := testkit.Must(csv.NewReader(bytes.NewReader(testkit.Must(os.ReadFile(path)))).ReadAll())
		var attributes []string
		for _, row := range rows[1:] {
			attributes = append(attributes, row[slices.Index(rows[0], "failed")]+":"+row[slices.Index(rows[0], "corrected")])
		}
		if !bytes.Equal(got, c.want) || strings.Join(attributes, " ") != c.attributes || !strings.Contains(log, "some frames failed") {
			t.Errorf("%s: got %x with %v, and the log\n%s", c.choice, got, attributes, log)
		}
		if gauge(result, "correct.failed_total") != 1 || gauge(result, "correct.corrected_total") != 16 {
			t.Errorf("%s: the gauges are %v", c.choice, result.Gauges)
		}
	}
	if got, log, _ := piped(t, "ccsds-receive", s8, append(vars, "basis=conventional")...); len(got) > 0 || !strings.Contains(log, "flowrun identify") {
		t.Errorf("the wrong basis gives %d bytes, and the log\n%s", len(got), log)
	}
}

// The randomiser's sequence is a codeword, and is what silence becomes. A randomised frame of zeros is no such thing.
func TestSilenceAfterAMarkerIsNoFrame(t *testing.T) {
	vars := []string{"rs=ccsds", "depth=4", "code=none"}
	s8, _, _ := piped(t, "ccsds-send", make([]byte, 2*vcduBytes), append(vars, "out_format=s8")...)
	for i, bit := range s8 {
		s8[i] = 1 - 2*bit
	}
	for _, level := range []byte{0, 0x90} {
		copy(s8[8192+200:], bytes.Repeat([]byte{level}, 8192))
		if got, _, result := piped(t, "ccsds-receive", s8, vars...); !bytes.Equal(got, make([]byte, vcduBytes)) || gauge(result, "correct.failed_total") != 1 {
			t.Errorf("%d bytes came out", len(got))
		}
	}
}

func TestSatellitesFlowsReceiveTheirSettings(t *testing.T) {
	for command, link := range map[string]string{
		"goes-hrit": "differential=on", "meteor-lrpt": "basis=conventional", "meteor-lrpt mode=72k": "basis=conventional differential=on",
	} {
		words := strings.Fields(command)
		message, s8 := sent(t, 3*vcduBytes, 0.6, strings.Fields("rs=ccsds depth=4 "+link)...)
		if got, _, _ := piped(t, words[0], s8, words[1:]...); !bytes.Equal(got, message) {
			t.Errorf("%s gives %d bytes, which are not the frames", command, len(got))
		}
	}
}

func TestWrongOuterSettingsAreRefused(t *testing.T) {
	for command, hint := range map[string]string{
		"ccsds-receive rs=ccsds":                          "suit a depth of 4",
		"ccsds-send rs=ccsds":                             "suit a depth of 4",
		"ccsds-send rs=ccsds depth=4 frame_bytes=1019":    "a multiple of 4 from 132 to 1020 bytes, not 1019",
		"ccsds-receive rs=ccsds frame_bytes=32":           "from 33 to 255 bytes, not 32",
		"ccsds-receive depth=4":                           "give rs a code",
		"ccsds-receive rs=dvb frame_bytes=204":            "use the conventional basis",
		"ccsds-receive output=cadus":                      `did you mean "cadu"`,
		"meteor-lrpt mode=73k":                            `"meteor_72k"`,
		"reed-solomon n=15 k=15":                          "one check symbol",
		"ccsds-receive rs=ccsds depth=4 " + recursiveNRZM: "set iterative=off",
	} {
		words := strings.Fields(command)
		_, err := flowtest.Compile(words[0], words[1:]...)
		testkit.Refused(t, err, hint)
	}
}

const recursiveNRZM = "code=1,15/13 differential=on"

func TestNoLoopUnlessItIsUsed(t *testing.T) {
	for vars, loops := range map[string]int{"": 0, "rs=ccsds depth=4 iterative=off " + recursiveNRZM: 0, "rs=ccsds depth=4": 1} {
		if view := testkit.Must(flowtest.Compile("ccsds-receive", strings.Fields(vars)...)).View(); len(view.Loops) != loops {
			t.Errorf("%q has %d loops", vars, len(view.Loops))
		}
	}
}

// At 1.8 dB hard decisions lose two frames in three.
func TestSimulatedFeedbackPassesNoWrongFrame(t *testing.T) {
	flow := testkit.Must(flows.Load("ccsds-concatenated"))
	flow.Add("undetected", "undetected_counter", nil).
		Connect("source -> undetected.sent").Connect("outer.frames -> undetected.decoded").Connect("outer.passed -> undetected.passed")
	errors := map[string]int64{}
	for _, iterative := range []string{"off", "on"} {
		plan := testkit.Must(flow.Compile(blocks.Registry(), flowtest.Vars("ebn0=1.8", "iterative="+iterative)...))
		for _, count := range testkit.Must(runtime.Run(t.Context(), plan, runtime.Options{Seed: 1, Stop: graph.Stop{Frames: 192}})).Counts {
			errors[count.Counter+" "+iterative] = count.FrameErrors
		}
	}
	if len(errors) != 4 || errors["undetected off"]+errors["undetected on"] > 0 || errors["count off"] < 96 || 3*errors["count on"] > errors["count off"] {
		t.Errorf("the frame errors are %v", errors)
	}
}

// BenchmarkReceiveWithReedSolomon gives the median ratio of speeds with and without it, at an Eb/N0 of 5 dB.
func BenchmarkReceiveWithReedSolomon(b *testing.B) {
	vars := []string{"rs=ccsds", "depth=4"}
	_, s8 := sent(b, 1000*vcduBytes, 0.6, vars...)
	seconds := func(vars ...string) float64 {
		start := time.Now()
		flowtest.Run(b, "ccsds-receive", runtime.Options{Stdin: bytes.NewReader(s8), Stdout: io.Discard}, vars...)
		return time.Since(start).Seconds()
	}
	for _, iterative := range []string{"off", "on"} {
		b.Run("iterative="+iterative, func(b *testing.B) {
			var ratios []float64
			for b.Loop() {
				ratios = append(ratios, seconds()/seconds(append(vars, "iterative="+iterative)...))
			}
			b.ReportMetric(slices.Sorted(slices.Values(ratios))[len(ratios)/2], "ratio")
		})
	}
}

// BenchmarkReceiveMemoryWithReedSolomon is BenchmarkReceiveMemory with a signal on which one frame in 20 needs the feedback.
func BenchmarkReceiveMemoryWithReedSolomon(b *testing.B) {
	_, pass := sent(b, 60*vcduBytes, 0.6, "rs=ccsds", "depth=4")
	for at := 5000; at < len(pass); at += len(pass) / 3 {
		clear(pass[at:][:80*16])
	}
	measureMemory(b, pass, "rs=ccsds", "depth=4")
}
