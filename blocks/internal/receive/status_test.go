package receive_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"

	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/blocks/internal/receive"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/graph/blocktest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/phy/trellis"
	"github.com/softflow-fec/softflow/runtime"
)

const (
	frameBits   = 8 * 100
	frameValues = 2 * (32 + frameBits)
)

// signal returns so many frames as clean soft values. One bit is lost from each of the
// frames named.
func signal(frames int, slipped ...int) []float32 {
	var message []byte
	for i := range frames {
		message = slices.Concat(message, testkit.Bits("0x1acffc1d"), testkit.RandomBits(uint64(i), frameBits))
		if slices.Contains(slipped, i) {
			message = message[:len(message)-1]
		}
	}
	frame := testkit.Must(testkit.Must(trellis.Parse("7,5")).Frame(len(message), trellis.Open))
	codeword := make([]byte, frame.CodeBits())
	testkit.Must(0, frame.Encode(codeword, message))
	values := make([]float32, len(codeword))
	for i, bit := range codeword {
		values[i] = 1 - 2*float32(bit)
	}
	return values
}

// A piece is what a sender does: it waits, then sends values, then perhaps breaks off.
type piece struct {
	wait   time.Duration
	values []float32
	breaks bool
}

func pieces(values []float32, size int, wait time.Duration) (list []piece) {
	for part := range slices.Chunk(values, size) {
		list = append(list, piece{wait: wait, values: part})
	}
	return list
}

type logLine struct {
	Message   string
	At, Frame int
}

// A reception is what an operator sees of a run.
type reception struct {
	log    []logLine
	gauges map[string]float64 // at the end, by block.name
	frames int
	// locked holds the sum of the two gauges of that name after each piece's wait.
	locked []float64
}

// listen runs a receiver and a frame_sync on a clock of their own.
func listen(t *testing.T, script []piece, marker string) (r reception) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		var gauges []*graph.Gauge
		var frames blocktest.Data
		specs := []graph.Spec{sender(script, func() { r.locked = append(r.locked, gauges[0].Value()+gauges[1].Value()) }), blocktest.Capture("capture", &frames)}
		for _, typ := range []string{"receiver", "frame_sync"} {
			specs = append(specs, watched(typ, &gauges))
		}
		flow := graph.New("test").Add("send", "sender", nil).Add("capture", "capture", nil).
			Add("receive", "watched_receiver", graph.Params{"code": "7,5"}).
			Add("sync", "watched_frame_sync", graph.Params{"bytes": fmt.Sprint(frameBits / 8), "marker": marker}).
			Connect("send -> receive -> sync -> capture")
		var log bytes.Buffer
		plan := testkit.Must(flow.Compile(testkit.Must(blocks.Registry().With(specs...))))
		result := testkit.Must(runtime.Run(t.Context(), plan, runtime.Options{Log: new(zerolog.New(zerolog.SyncWriter(&log)))}))
		for line := range bytes.Lines(log.Bytes()) {
			r.log = append(r.log, logLine{})
			testkit.Must(0, json.Unmarshal(line, &r.log[len(r.log)-1]))
		}
		r.gauges, r.frames = map[string]float64{}, len(frames.Rows)
		for _, gauge := range result.Gauges {
			r.gauges[gauge.Block+"."+gauge.Name] = gauge.Value
		}
	})
	return r
}

func sender(script []piece, waited func()) graph.Spec {
	work := func(c *graph.Call) error {
		if len(script) == 0 {
			return io.EOF
		}
		next := script[0]
		time.Sleep(next.wait)
		waited()
		c.Out[0].Resize(len(next.values))
		copy(c.Out[0].Floats, next.values)
		c.Break, script = next.breaks, script[1:]
		return nil
	}
	return graph.Spec{
		Type: "sender", Sequential: true, Outputs: []graph.Port{{Name: "out", Kind: graph.LLRs}},
		Setup: func(s *graph.Setup) (graph.Maker, error) {
			s.SetOutput("out", graph.Signal{Kind: graph.LLRs, Streams: 1})
			return graph.Stateless(work), nil
		},
	}
}

// watched returns a shipped block type that also hands over its gauge locked.
func watched(typ string, gauges *[]*graph.Gauge) graph.Spec {
	specs := receive.Specs()
	spec := specs[slices.IndexFunc(specs, func(s graph.Spec) bool { return s.Type == typ })]
	setup := spec.Setup
	spec.Type, spec.Setup = "watched_"+typ, func(s *graph.Setup) (graph.Maker, error) {
		maker, err := setup(s)
		return func(env *graph.Env) (graph.Block, error) {
			*gauges = append(*gauges, env.Gauge("locked", ""))
			return maker(env)
		}, err
	}
	return spec
}

func (r reception) lines(start string) []logLine {
	return slices.DeleteFunc(slices.Clone(r.log), func(l logLine) bool { return !strings.HasPrefix(l.Message, start) })
}

const marker = "1ACFFC1D"

func TestLockedFallsWhenTheSenderGoes(t *testing.T) {
	values, moment := signal(30), time.Millisecond
	r := listen(t, []piece{
		{values: values[:20000]},
		{wait: 2 * time.Second},
		{wait: 2 * time.Second},
		{wait: time.Hour, values: values[20000:]},
		{wait: moment, breaks: true},
		{wait: moment, values: values},
		{wait: moment},
	}, marker)
	if want := []float64{0, 2, 0, 0, 2, 0, 2}; !slices.Equal(r.locked, want) {
		t.Errorf("the gauges went %v, want %v", r.locked, want)
	}
	if r.gauges["receive.locked"] != 0 || r.gauges["sync.locked"] != 0 || r.gauges["receive.locks_total"] != 2 || r.frames != 60 {
		t.Errorf("the run ended with %d frames and %v", r.frames, r.gauges)
	}
}

func TestBothGaugesFallWhenOnlyNoiseComes(t *testing.T) {
	r := listen(t, slices.Concat(pieces(signal(30), 5000, time.Second), pieces(noisy(1, 50000, 1), 5000, time.Second)), marker)
	if slices.Max(r.locked) != 2 || r.locked[len(r.locked)-1] != 0 {
		t.Errorf("the gauges went %v", r.locked)
	}
}

func TestASlowLinkStaysLocked(t *testing.T) {
	r := listen(t, pieces(signal(30), 300, time.Second), marker) // a window takes 7 s
	if settled := r.locked[len(r.locked)/3:]; slices.Min(settled) != 2 {
		t.Errorf("the gauges went %v", r.locked)
	}
}

func TestTheWarningNamesTheDamagedFrame(t *testing.T) {
	values := signal(40, 7, 19)
	for _, size := range []int{100, 4096, len(values)} {
		once := pieces(values, size, 0)
		var got []int
		for _, line := range listen(t, slices.Concat(once, []piece{{breaks: true}}, once), marker).lines("a marker did not come") {
			got = append(got, line.Frame)
		}
		if want := []int{7, 19, 47, 59}; !slices.Equal(got, want) {
			t.Errorf("pieces of %d: the warnings name the frames %v, want %v", size, got, want)
		}
	}
}

func TestCountsGoOnAfterABreak(t *testing.T) {
	const cut = 10*frameValues + 600
	r := listen(t, []piece{{values: signal(11)[:cut], breaks: true}, {values: signal(11)[601:], breaks: true}, {values: noisy(1, 100, 1)}}, marker)
	if locks := r.lines("locked"); !slices.Equal(locks, []logLine{{Message: "locked"}, {Message: "locked", At: cut}}) {
		t.Errorf("the locks are %+v", locks)
	}
	if r.frames != 20 || r.gauges["sync.frames_total"] != 20 || len(r.lines("the input breaks off 268 bits into")) != 1 {
		t.Errorf("%d frames, %v, %+v", r.frames, r.gauges, r.log)
	}
	if len(r.lines("never locked"))+len(r.lines("found no frame")) > 0 {
		t.Errorf("the log blames the settings: %+v", r.log)
	}
}

func TestAVainSearchIsReportedSparingly(t *testing.T) {
	for warning, c := range map[string]struct {
		values []float32
		want   int
	}{
		"never locked":   {noisy(1, 8000, 1), 3}, // after 9 and 36 of the 100 streams, and at the end
		"found no frame": {signal(5), 5},         // after 1, 4, 16 and 64, and at the end
	} {
		script := append(slices.Repeat([]piece{{values: c.values, breaks: true}}, 99), piece{values: c.values})
		if got := listen(t, script, "034776C7").lines(warning); len(got) != c.want {
			t.Errorf("%+v, want %d of them", got, c.want)
		}
	}
	if r := listen(t, []piece{{values: noisy(1, 3000, 1), breaks: true}, {values: signal(5)}}, marker); len(r.lines("never locked")) > 0 {
		t.Errorf("a short first stream gave %+v", r.log)
	}
	if r := listen(t, []piece{{values: noisy(1, 3000, 1), breaks: true}}, marker); len(r.lines("never locked in 3000 values")) != 1 {
		t.Errorf("a run that ends just after a break gave %+v", r.log)
	}
}
