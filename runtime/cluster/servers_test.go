package cluster

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"reflect"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/blocks"
	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/internal/testkit/broker"
	"github.com/softflow-fec/softflow/runtime"
)

// hopeless is when a test takes a wait for a hang.
const hopeless = 90 * time.Second

// A site is one server as a test uses it. It keeps what the coordinators log.
type site struct {
	*broker.Server
	t   *testing.T
	ctx context.Context

	mutex sync.Mutex
	log   strings.Builder
}

func eachSite(t *testing.T, settings broker.Settings, test func(*testing.T, *site)) {
	t.Helper()
	t.Parallel()
	broker.Each(t, settings, func(t *testing.T, server *broker.Server) {
		ctx, cancel := context.WithTimeout(t.Context(), hopeless)
		t.Cleanup(cancel)
		s := &site{Server: server, t: t, ctx: ctx}
		t.Cleanup(func() {
			if said := s.said(); said != "" {
				t.Log(said)
			}
		})
		test(t, s)
	})
}

// account gives clients without credentials an account with JetStream limits.
func account(limits string) broker.Settings {
	return broker.Settings{Other: "accounts { A { jetstream {" + limits + "}, users: [{user: u, password: p}] } }\nno_auth_user: u"}
}

func (s *site) Write(line []byte) (int, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.log.Write(line)
}

func (s *site) said() string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.log.String()
}

func (s *site) await(what string, happened func() bool) {
	s.t.Helper()
	for !happened() {
		if s.ctx.Err() != nil {
			s.t.Fatal("waited in vain for ", what)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func (s *site) awaitMessage(text string) {
	s.t.Helper()
	s.await(text, func() bool { return strings.Contains(s.said(), text) })
}

// operator is the test's own access to the server.
func (s *site) operator() jetstream.JetStream {
	connection := testkit.Must(nats.Connect(s.URL()))
	s.t.Cleanup(connection.Close)
	return testkit.Must(jetstream.New(connection))
}

func (s *site) stream(name string) jetstream.Stream {
	return testkit.Must(s.operator().Stream(s.ctx, name))
}

func (s *site) awaitJobs(n uint64) jetstream.Stream {
	s.t.Helper()
	jobs := s.stream(jobStream)
	s.await("jobs", func() bool { return testkit.Must(jobs.Info(s.ctx)).State.Msgs >= n })
	return jobs
}

func (s *site) coordinator() *Coordinator {
	s.t.Helper()
	c, err := Connect(s.ctx, s.URL(), testkit.Must(graph.Parse("flow", []byte(lossy))), new(zerolog.New(s)))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(c.Close)
	return c
}

func (s *site) work() error {
	return Work(s.ctx, s.URL(), blocks.Registry(), runtime.Options{Workers: 2, Log: silent})
}

func (s *site) background(task func()) (wait func()) {
	var group sync.WaitGroup
	group.Go(task)
	s.t.Cleanup(group.Wait)
	return group.Wait
}

func (s *site) startWorker() {
	s.background(func() {
		if err := s.work(); s.ctx.Err() == nil {
			s.t.Error("the worker has ended: ", err)
		}
	})
}

// run runs a point in jobs of one batch, and compares it with a local run.
func (s *site) run(c *Coordinator, options runtime.Options) {
	plan := compile(s.t, lossy)
	p := c.newPoint(plan, options)
	p.jobTime = time.Nanosecond
	got, err := p.run(s.ctx, options)
	want := testkit.Must(runtime.Run(s.t.Context(), plan, runtime.Options{Seed: options.Seed, Stop: options.Stop}))
	if err != nil || !reflect.DeepEqual(got.Counts, want.Counts) || got.Channel != want.Channel {
		s.t.Errorf("got %+v and the error %v, want %+v", got.Counts, err, want.Counts)
	}
}

// sweep runs points that stop on errors, so each leaves jobs to withdraw.
func (s *site) sweep(c *Coordinator, points uint64) {
	for seed := range points {
		s.run(c, runtime.Options{Seed: seed, Stop: graph.Stop{Errors: 5}})
	}
}

func batches(n int64) runtime.Options {
	return runtime.Options{Stop: graph.Stop{Frames: n * graph.Lanes}}
}

func TestRunsAtOnceLeaveEachOthersJobsAlone(t *testing.T) {
	eachSite(t, broker.Settings{}, func(t *testing.T, s *site) {
		s.startWorker()
		first, second := s.coordinator(), s.coordinator()
		wait := s.background(func() { s.run(first, batches(80)) })
		s.sweep(second, 8)
		second.Close()
		wait()
		if strings.Contains(s.said(), "afresh") {
			t.Error("jobs were stranded")
		}
	})
}

// The first release ends each point with a purge, and may share the server.
func TestRunOutlivesThePurgeOfAnotherRun(t *testing.T) {
	eachSite(t, broker.Settings{}, func(_ *testing.T, s *site) {
		c := s.coordinator()
		wait := s.background(func() { s.run(c, batches(10)) })
		jobs := s.awaitJobs(2)
		testkit.Must(s.operator().Publish(s.ctx, jobSubjects+"other", []byte("job")))
		testkit.Must(0, jobs.Purge(s.ctx, jetstream.WithPurgeSubject(jobSubjects+"other")))
		s.startWorker()
		wait()
	})
}

func TestLostJobIsQueuedAgainWhileLaterOnesAreAnswered(t *testing.T) {
	eachSite(t, broker.Settings{}, func(t *testing.T, s *site) {
		c, counted := s.coordinator(), errors.New("counted")
		wait := s.background(func() {
			_, err := c.Run(s.ctx, compile(t, lossy), runtime.Options{Progress: func(result runtime.Result) error {
				if result.Next > 0 {
					return counted
				}
				return nil
			}})
			if !errors.Is(err, counted) {
				t.Error(err)
			}
		})
		testkit.Must(0, s.awaitJobs(2).DeleteMsg(s.ctx, 1))
		s.startWorker()
		wait()
	})
}

func TestRunOutlivesAKillThatCutsTheStreamShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it waits for redeliveries")
	}
	eachSite(t, broker.Settings{}, func(_ *testing.T, s *site) {
		s.killDuringRun(1, func() { s.LoseMessages(jobStream) })
	})
}

func TestRunOutlivesManyKillsOfTheServer(t *testing.T) {
	testkit.Long(t)
	eachSite(t, broker.Settings{}, func(_ *testing.T, s *site) { s.killDuringRun(5, func() {}) })
}

// killDuringRun kills the server amid a stream of jobs, and ends the run once it
// has counted on after each restart.
func (s *site) killDuringRun(kills int, damage func()) {
	s.startWorker()
	plan := compile(s.t, lossy)
	drain, interrupt := context.WithCancel(s.ctx)
	defer interrupt()
	var next int64
	options := runtime.Options{Drain: drain, Progress: func(result runtime.Result) error {
		switch {
		case result.Next < next+40*graph.Lanes:
		case kills == 0:
			interrupt()
		default:
			kills, next = kills-1, result.Next
			s.Kill()
			damage()
			s.Start()
		}
		return nil
	}}
	p := s.coordinator().newPoint(plan, options)
	p.jobTime = time.Nanosecond
	got, err := p.run(s.ctx, options)
	if err != nil || s.ctx.Err() != nil {
		s.t.Fatalf("the run hangs at frame %d: %v", got.Next, err)
	}
	if want := testkit.Must(runtime.Run(s.ctx, plan, runtime.Options{Stop: graph.Stop{Frames: got.Next}})); !reflect.DeepEqual(got.Counts, want.Counts) {
		s.t.Errorf("got %+v, want %+v", got.Counts, want.Counts)
	}
}

func TestWaitingRunSaysWhy(t *testing.T) {
	testkit.Long(t)
	eachSite(t, broker.Settings{}, func(_ *testing.T, s *site) {
		c := s.coordinator()
		wait := s.background(func() { s.run(c, batches(10)) })
		s.awaitMessage("no worker is taking jobs")

		job := testkit.Must(testkit.Must(s.awaitJobs(2).Consumer(s.ctx, workersName)).Next())
		release := keepAlive(job)
		s.awaitMessage("workers are busy with 1 of the 2 jobs")
		release()

		s.Kill()
		s.awaitMessage("still waiting for the NATS server")
		s.LoseStore()
		s.Start()
		s.startWorker()
		wait()
	})
}

func TestRunsWorkUnderLimits(t *testing.T) {
	t.Parallel()
	for name, settings := range map[string]broker.Settings{
		"max_request_batch":     {JetStream: "limits {max_request_batch: 100}"},
		"max_request_batch 1":   {JetStream: "limits {max_request_batch: 1}"},
		"max_ack_pending":       {JetStream: "limits {max_ack_pending: 1}"},
		"max_bytes_required":    account("max_bytes_required: true"),
		"and max_file":          account("max_bytes_required: true, max_file: 4MB"),
		"disk_max_stream_bytes": account("max_bytes_required: true, disk_max_stream_bytes: 1MB"),
		"max_streams":           account("max_streams: 2"),
		"max_consumers":         account("max_consumers: 2"),
	} {
		t.Run(name, func(t *testing.T) {
			eachSite(t, settings, func(_ *testing.T, s *site) {
				s.startWorker()
				for range 2 { // the second finds the streams there
					c := s.coordinator()
					s.sweep(c, 1)
					c.Close()
				}
			})
		})
	}
}

func TestLimitThatLeavesNoRoomIsNamed(t *testing.T) {
	t.Parallel()
	for name, settings := range map[string]broker.Settings{
		"max_streams":           account("max_streams: 1"),
		"max_file":              account("max_bytes_required: true, max_file: 1KB"),
		"disk_max_stream_bytes": account("max_bytes_required: true, disk_max_stream_bytes: 1KB"),
		"JetStream enabled":     {Other: "accounts { A { users: [{user: u, password: p}] } }\nno_auth_user: u"},
	} {
		t.Run(name, func(t *testing.T) {
			eachSite(t, settings, func(t *testing.T, s *site) { testkit.Refused(t, s.work(), name) })
		})
	}
}

func TestRunWaitsForStorage(t *testing.T) {
	eachSite(t, account("max_file: 64KB"), func(_ *testing.T, s *site) {
		c, operator := s.coordinator(), s.operator()
		testkit.Must(operator.CreateStream(s.ctx, jetstream.StreamConfig{Name: "other"}))
		s.await("a full store", func() bool {
			_, err := operator.Publish(s.ctx, "other", make([]byte, 200))
			return hasCode(err, codeAccountFull)
		})
		wait := s.background(func() { s.run(c, batches(3)) })
		s.awaitMessage("raise max_file")
		testkit.Must(0, operator.DeleteStream(s.ctx, "other"))
		s.startWorker()
		wait()
	})
}

func TestRunWaitsItsTurnForAConsumer(t *testing.T) {
	eachSite(t, account("max_consumers: 1"), func(_ *testing.T, s *site) {
		s.startWorker()
		first, second := s.coordinator(), s.coordinator()
		s.sweep(first, 1)
		wait := s.background(func() { s.sweep(second, 1) })
		s.awaitMessage("max_consumers")
		first.Close()
		wait()
	})
}

func TestSweepHoldsOneConsumerAndDeletesIt(t *testing.T) {
	eachSite(t, broker.Settings{}, func(t *testing.T, s *site) {
		c := s.coordinator()
		s.startWorker()
		for range 10 {
			s.run(c, batches(3))
		}
		if state := s.stream(answerStream).CachedInfo().State; state.Consumers != 1 || state.Msgs >= 30 {
			t.Errorf("the sweep holds %d consumers and %d answers", state.Consumers, state.Msgs)
		}
		c.Close()
		if n := s.stream(answerStream).CachedInfo().State.Consumers; n > 0 {
			t.Errorf("%d consumers are left", n)
		}
	})
}

func TestInterruptedRunWithdrawsItsJobs(t *testing.T) {
	eachSite(t, broker.Settings{}, func(t *testing.T, s *site) {
		drain, interrupt := context.WithCancel(s.ctx)
		defer interrupt()
		testkit.Must(s.coordinator().Run(s.ctx, compile(t, lossy), runtime.Options{
			Drain: drain, Progress: func(runtime.Result) error { interrupt(); return nil },
		}))
		if state := s.stream(jobStream).CachedInfo().State; state.LastSeq == 0 || state.Msgs > 0 {
			t.Errorf("%d of %d jobs are left", state.Msgs, state.LastSeq)
		}
	})
}

func TestManualListsThePermissions(t *testing.T) {
	t.Parallel()
	permissions := regexp.MustCompile(`(?s)permissions: \{.*?\}`).FindString(string(testkit.Must(os.ReadFile("../../docs/long-runs.md"))))
	restricted := func(permissions string) broker.Settings {
		return broker.Settings{Other: "authorization { users: [{user: u, password: p, " + permissions + "}] }\nno_auth_user: u"}
	}
	t.Run("all", func(t *testing.T) {
		eachSite(t, restricted(permissions), func(_ *testing.T, s *site) {
			s.startWorker()
			s.sweep(s.coordinator(), 3)
		})
	})
	for _, subject := range []string{"softflow.", "$JS.API.", "$JS.ACK.", "_INBOX."} {
		t.Run("without "+subject, func(t *testing.T) {
			eachSite(t, restricted(strings.Replace(permissions, subject, "other.", 1)), func(t *testing.T, s *site) {
				failures := make(chan error, 2)
				s.background(func() { failures <- s.work() })
				s.background(func() {
					c, err := Connect(s.ctx, s.URL(), testkit.Must(graph.Parse("flow", []byte(lossy))), silent)
					if err == nil {
						defer c.Close()
						_, err = c.Run(s.ctx, compile(t, lossy), runtime.Options{})
					}
					failures <- err
				})
				err := <-failures
				testkit.Refused(t, err, "must be allowed")
				testkit.Refused(t, err, `to "`+subject)
			})
		})
	}
}

func TestOldServerIsRefused(t *testing.T) {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = listener.Close() }()
	go func() {
		connection, err := listener.Accept()
		if err != nil {
			return
		}
		defer func() { _ = connection.Close() }()
		_, _ = fmt.Fprint(connection, `INFO {"version":"2.8.4","proto":1,"headers":true,"max_payload":1048576}`+"\r\n")
		for lines := bufio.NewScanner(connection); lines.Scan(); {
			if lines.Text() == "PING" {
				_, _ = fmt.Fprint(connection, "PONG\r\n")
			}
		}
	}()
	_, err := Connect(t.Context(), "nats://"+listener.Addr().String(), nil, silent)
	testkit.Refused(t, err, "version 2.8.4, and a cluster needs 2.9 or later")
	for _, version := range []string{"2.9.0", "2.10.1-beta", "3.0.0", ""} {
		if err := checkVersion(version); err != nil {
			t.Error(err)
		}
	}
}
