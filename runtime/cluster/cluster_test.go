package cluster

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	goruntime "runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/flows"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/internal/testkit/broker"
	"github.com/softflow-fec/softflow/internal/version"
	"github.com/softflow-fec/softflow/runtime"
	"github.com/softflow-fec/softflow/runtime/internal/stored"
	"pgregory.net/rapid"
)

var silent = new(zerolog.Nop())

const lossy = `version: 1
vars: {p: 0.002, law: random}
blocks: {src: {type: random_bits, length: 8}, mix: {type: interleaver, law: $law}, channel: {type: bsc, p: $p}, decide: hard_decision, count: error_counter}
edges: [src -> mix -> channel -> decide -> count.decoded, mix -> count.sent]`

func compile(tb testing.TB, flow string) *graph.Plan {
	tb.Helper()
	plan, err := flowtest.Compile(flow)
	if err != nil {
		tb.Fatal(err)
	}
	return plan
}

// The answers come in any order, some twice, and some after their span was dropped.
func TestLedgerCountsAsOneRunDoes(t *testing.T) {
	plan := compile(t, lossy)
	rapid.Check(t, func(t *rapid.T) {
		simulate := func(options runtime.Options) runtime.Result {
			result, err := runtime.Run(t.Context(), plan, options)
			if err != nil {
				t.Fatal(err)
			}
			return result
		}
		options := runtime.Options{Stop: graph.Stop{Errors: rapid.Int64Range(0, 60).Draw(t, "errors"), Frames: rapid.Int64Range(50, 3000).Draw(t, "frames")}}
		want := simulate(options)
		options.From = simulate(runtime.Options{Stop: graph.Stop{Frames: rapid.Int64Range(1, want.Next).Draw(t, "resumed at")}})

		l := newLedger(plan, options)
		var out []*span
		for l.result.StoppedBy == "" {
			out = append(out, l.issueMore(rapid.IntRange(0, 5).Draw(t, "workers"))...)
			i := rapid.IntRange(0, len(out)-1).Draw(t, "job")
			s := out[i]
			if l.unanswered[s.id] == nil || rapid.Bool().Draw(t, "acknowledged") {
				out = slices.Delete(out, i, i+1)
			}
			result := simulate(runtime.Options{From: s.from, Stop: graph.Stop{Frames: s.end, Errors: s.errors}})
			l.record(&answer{ID: s.id, Tally: stored.TallyOf(result), Seconds: rapid.Float64Range(0.1, 3).Draw(t, "seconds")})
			if again, err := l.addAnswered(); err != nil {
				t.Fatal(err)
			} else if again != nil {
				out = append(out, again)
			}
		}
		if !reflect.DeepEqual(stored.TallyOf(l.result).Counts[0].FailedFrames, stored.TallyOf(want).Counts[0].FailedFrames) && want.Counts[0].FrameErrors > 0 ||
			l.result.Counts[0].Frames != want.Next || l.result.Counts[0].SquaredBitErrors != want.Counts[0].SquaredBitErrors || l.result.StoppedBy != want.StoppedBy {
			t.Fatalf("got %+v, want %+v", l.result, want)
		}
	})
}

func TestWorkerRefuses(t *testing.T) {
	decode, _ := flows.Source("turbo-decode")
	for want, change := range map[string]func(*job){
		"": func(*job) {},
		"incompatible version: softflow v9 has protocol 2": func(j *job) { j.Envelope.Protocol++ },
		"and arithmetic 0":                                        func(j *job) { j.Envelope.Arithmetic = 0 },
		`it uses "table.txt", but this flow`:                      func(j *job) { j.Vars = stored.Vars{{"law", "file:table.txt"}} },
		"may not touch files or the network":                      func(j *job) { j.Source = string(decode) },
		"run the same program on both sides":                      func(j *job) { j.Fingerprint = "other" },
		"only a range":                                            func(j *job) { j.End = 0 },
		"other.yaml is a file, but this flow may not touch files": func(j *job) { j.Source = "version: 1\nblocks: {a: other.yaml}" },
		"for one worker": func(j *job) {
			j.Source = strings.Replace(lossy, "length: 8", "length: 80000", 1)
			j.Fingerprint = fingerprint(t, j.Source)
		},
	} {
		j := job{Envelope: envelope{protocol, version.Results, "v9", 5}, Source: lossy, Fingerprint: fingerprint(t, lossy), End: 10}
		change(&j)
		data, err := stored.Marshal(&j)
		if err != nil {
			t.Fatal(err)
		}
		id, result, err := (&worker{queue: &queue{}, registry: blocks.Registry(), memory: newBudget(1<<20, 1000)}).compute(t.Context(), data)
		if id != 5 || want == "" && (err != nil || result.Next != 10) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("job %d: got %v, want %q", id, err, want)
		}
	}
}

func fingerprint(t *testing.T, source string) string {
	return stored.Fingerprint(stored.Revised(compile(t, source).View()))
}

// join starts a server, a worker and a coordinator.
func join(tb testing.TB, source string, registry graph.Registry, cores int) *Coordinator {
	tb.Helper()
	url := broker.Start(tb, server.Options{StoreDir: tb.TempDir()}).ClientURL()
	var group sync.WaitGroup
	tb.Cleanup(group.Wait)
	c, err := Connect(tb.Context(), url, testkit.Must(graph.Parse("flow", []byte(source))), silent)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(c.Close)
	if cores > 0 {
		group.Go(func() {
			if err := Work(tb.Context(), url, registry, runtime.Options{Workers: cores, Log: silent}); !errors.Is(err, context.Canceled) {
				tb.Error(err)
			}
		})
	}
	return c
}

func TestWorkerTakesNoMoreJobsThanItHasCores(t *testing.T) {
	defer goruntime.GOMAXPROCS(goruntime.GOMAXPROCS(2))
	c := join(t, lossy, blocks.Registry(), 64)
	if _, err := c.Run(t.Context(), compile(t, lossy), runtime.Options{Stop: graph.Stop{Frames: 20_000}}); err != nil || len(c.workers) > 2 {
		t.Errorf("%d cores answered: %v", len(c.workers), err)
	}
}

func TestRefusalEndsThePoint(t *testing.T) {
	_, err := join(t, lossy, graph.Registry{}, 1).Run(t.Context(), compile(t, lossy), runtime.Options{})
	if err == nil || !strings.HasPrefix(err.Error(), "worker ") || !strings.Contains(err.Error(), "unknown block type") {
		t.Error(err)
	}
}

func TestPointWithoutWorkersCanBeInterrupted(t *testing.T) {
	drain, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	result, err := join(t, lossy, graph.Registry{}, 0).Run(t.Context(), compile(t, lossy), runtime.Options{
		Drain: drain, Progress: func(runtime.Result) error { interrupt(); return nil },
	})
	if err != nil || result.StoppedBy != runtime.ByInterrupt {
		t.Error(result.StoppedBy, err)
	}
}

// BenchmarkJob has each job hold one small batch, so that its time is that of the
// messages: the coordinator's, the server's and the worker's together.
func BenchmarkJob(b *testing.B) {
	source := fmt.Sprintf("%s\n#%1500s", lossy, "as long as a shipped flow")
	c, plan := join(b, source, blocks.Registry(), 8), compile(b, source)
	p := c.newPoint(plan, runtime.Options{Stop: graph.Stop{Frames: int64(b.N) * graph.Lanes}})
	p.jobTime = time.Nanosecond
	b.ResetTimer()
	if _, err := p.run(b.Context(), runtime.Options{}); err != nil {
		b.Fatal(err)
	}
}

func TestTimeEndsStreamsThatNoWorkerHasCounted(t *testing.T) {
	source := string(testkit.Must(flows.Source("stream-turbo")))
	result, err := join(t, source, blocks.Registry(), 0).Run(t.Context(), compile(t, source), runtime.Options{Stop: graph.Stop{Time: time.Millisecond}})
	if err != nil || result.StoppedBy != runtime.ByTime {
		t.Error(result.StoppedBy, err)
	}
}

func TestTapsAreRefused(t *testing.T) {
	_, err := join(t, lossy, graph.Registry{}, 0).Run(t.Context(), compile(t, lossy), runtime.Options{Taps: []runtime.Tap{{Output: "source.out"}}})
	testkit.Refused(t, err, "cannot be tapped")
}
