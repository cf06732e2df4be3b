package ends_test

import (
	"bytes"
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/softflow-fec/softflow/graph"
	"github.com/softflow-fec/softflow/internal/flowtest"
	"github.com/softflow-fec/softflow/internal/testkit"
	"github.com/softflow-fec/softflow/runtime"
)

// dialled starts a run that writes to the connection returned.
func dialled(t *testing.T, stdin io.Reader, vars ...string) (*running, *net.TCPConn) {
	l, address := listener(t)
	r := start(t, relay, stdin, nil, append(vars, "out="+address)...)
	conn := closed(t, testkit.Must(l.Accept()).(*net.TCPConn))
	check(conn.SetDeadline(time.Now().Add(hang)))
	return r, conn
}

// answer reads 16 kB at a time, and replies to each. A reply that fails ends it.
func answer(conn net.Conn, pause time.Duration, reply []byte) string {
	defer func() { _ = conn.Close() }()
	var got strings.Builder
	for {
		if _, err := io.CopyN(&got, conn, 1<<14); err != nil {
			return got.String()
		}
		time.Sleep(pause)
		if _, err := conn.Write(reply); err != nil {
			return got.String()
		}
	}
}

func TestATCPReaderThatAnswersGetsEverything(t *testing.T) {
	for name, c := range map[string]struct {
		size, reply int
		pause       time.Duration
		spare       string
	}{
		"slowly":                             {size: 800_000, reply: 2, pause: 10 * time.Millisecond},
		"long after its system has the data": {size: 50_000, reply: 2, pause: 700 * time.Millisecond},
		"with more than the buffers hold":    {size: 16 << 20, reply: 1 << 16},
		"from a run that fails":              {size: 800_000, reply: 2, pause: 10 * time.Millisecond, spare: "x"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			data := ramp(c.size)
			r, conn := dialled(t, strings.NewReader(data+c.spare), "length=16")
			same(t, answer(conn, c.pause, make([]byte, c.reply)), data)
			r.expect(strings.Repeat("1 spare byte", len(c.spare)))
		})
	}
}

func TestATCPReaderNeedNotCloseLast(t *testing.T) {
	data := ramp(800_000)
	for _, closesFirst := range []bool{true, false} {
		r, conn := dialled(t, strings.NewReader(data))
		if closesFirst {
			check(conn.CloseWrite())
		}
		same(t, string(testkit.Must(io.ReadAll(conn))), data)
		r.expect("")
	}
}

func TestATCPReaderThatLeavesDataUnreadIsAnError(t *testing.T) {
	for _, closesFirst := range []bool{true, false} {
		r, conn := dialled(t, strings.NewReader(ramp(2_000_000)))
		if closesFirst {
			check(conn.CloseWrite())
		}
		testkit.Must(conn.Read(make([]byte, 1)))
		time.Sleep(300 * time.Millisecond) // lets the writer queue it all, though it must fail either way
		check(conn.Close())
		r.expect("the connection broke")
	}
}

// losesOutput checks how a run ends that has data for a place with no reader.
func losesOutput(t *testing.T, place string) {
	t.Parallel()
	for _, message := range []string{"output is lost, because nothing was reading", "context canceled"} {
		stdin, feed := io.Pipe()
		r := start(t, relay, stdin, nil, "out="+place)
		testkit.Must(io.WriteString(feed, ramp(100)))
		check(feed.Close())
		if strings.HasPrefix(message, "output") {
			r.drain()
		} else {
			r.cancel()
		}
		r.expect(message)
	}
}

func TestOutputWithNoReaderIsAnError(t *testing.T) {
	for _, place := range []string{"tcp://:0", "tcp://:0?reconnect"} {
		t.Run(place, func(t *testing.T) { losesOutput(t, place) })
	}
}

// runFor runs a relay with a limit on its time.
func runFor(t *testing.T, limit time.Duration, stdin io.Reader, stdout io.Writer, vars ...string) error {
	ctx, cancel := context.WithTimeout(t.Context(), hang)
	defer cancel()
	plan := testkit.Must(flowtest.Compile(relay, vars...))
	_, err := runtime.Run(ctx, plan, runtime.Options{Stop: graph.Stop{Time: limit}, Stdin: stdin, Stdout: stdout})
	return err
}

func TestTimeEndsAWaitToSayNothing(t *testing.T) {
	t.Parallel()
	check(runFor(t, 200*time.Millisecond, strings.NewReader(""), nil, "out=tcp://:0"))
}

func TestAStopGivesUpOnAStalledReader(t *testing.T) {
	const message = "output is lost, because the reader took nothing for 5s"
	stalled := func(t *testing.T, r *running, reader io.Reader) {
		testkit.Must(reader.Read(make([]byte, 1)))
		time.Sleep(time.Second) // lets it fill the buffers
		r.drain()
		r.expect(message).log.await(t, "waits for the reader")
	}
	for name, stdin := range map[string]io.Reader{"TCP": endless{}, "TCP with all the data queued": strings.NewReader(ramp(1 << 19))} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, conn := dialled(t, stdin, "out_format=f32")
			stalled(t, r, conn)
		})
	}
	t.Run("a pipe", func(t *testing.T) {
		t.Parallel()
		taker, stdout := pipe(t)
		stalled(t, start(t, relay, endless{}, stdout, "out_format=f32"), taker)
	})
	t.Run("when the time is up", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			taker, stdout := io.Pipe()
			began := time.Now()
			testkit.Refused(t, runFor(t, 20*time.Second, endless{}, stdout), message)
			if took := time.Since(began).Round(time.Second); took != 25*time.Second {
				t.Errorf("the run took %v", took)
			}
			check(taker.Close())
		})
	})
}

func TestASlowReaderIsAwaited(t *testing.T) {
	t.Run("at a stop", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			taker, stdout := io.Pipe()
			r := start(t, relay, strings.NewReader(ramp(4*32)), stdout, "length=1")
			synctest.Wait()
			r.drain()
			for range 4 {
				time.Sleep(4 * time.Second)
				testkit.Must(io.ReadFull(taker, make([]byte, 32)))
			}
			r.expect("")
		})
	})
	t.Run("without limit after a fault", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			taker, stdout := io.Pipe()
			r := start(t, relay, strings.NewReader(ramp(11)), stdout, "length=10", "out_format=npy")
			time.Sleep(time.Minute)
			testkit.Must(io.ReadFull(taker, make([]byte, 128+4*10)))
			r.expect("1 spare byte")
		})
	})
}

func TestAStopBeforeAnyDataLeavesAnOutputAlone(t *testing.T) {
	for flow, vars := range map[string][]string{
		relay: {"length=4"}, "conv-decode": {"k=0"}, "conv-encode": {"k=0"}, "turbo-encode": {"k=40"},
	} {
		for _, name := range []string{"out.s8", "out.npy", "out.sigmf-meta", "out.sigmf-data"} {
			t.Run(vars[0]+" "+name, func(t *testing.T) {
				t.Parallel()
				stdin, _ := pipe(t)
				out := file(t, name, "precious")
				r := start(t, flow, stdin, nil, vars[0], "out="+out, "out_format=")
				r.drain()
				r.expect("").log.await(t, "left as it was")
				if same(t, content(out), "precious"); len(testkit.Must(os.ReadDir(filepath.Dir(out)))) != 1 {
					t.Error("half a recording was left behind")
				}
			})
		}
	}
	stdin, _ := pipe(t)
	out := file(t, "out.s8", "precious")
	check(runFor(t, time.Millisecond, stdin, nil, "out="+out))
	same(t, content(out), "precious")

	fresh := filepath.Join(t.TempDir(), "out.npy")
	check(runFor(t, time.Millisecond, stdin, nil, "out="+fresh, "out_format="))
	if _, shape := testkit.Array(t, fresh); shape[0] != 0 {
		t.Errorf("a new file has the shape %v", shape)
	}
}

// sent returns the datagrams of a run.
func sent(t *testing.T, data, options string, vars ...string) (datagrams [][]byte) {
	conn := closed(t, testkit.Must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})))
	check(conn.SetReadBuffer(1 << 20))
	start(t, relay, strings.NewReader(data), nil, append(vars, "out=udp://"+conn.LocalAddr().String()+options)...).expect("")
	const last = "the test's own last datagram"
	testkit.Must(conn.WriteTo([]byte(last), conn.LocalAddr()))
	check(conn.SetReadDeadline(time.Now().Add(hang)))
	for {
		datagram := make([]byte, 1<<16)
		if datagram = datagram[:testkit.Must(conn.Read(datagram))]; string(datagram) == last {
			return datagrams
		}
		datagrams = append(datagrams, datagram)
	}
}

func TestUDPOptions(t *testing.T) {
	for options, want := range map[string]string{ // of two batches, with 32 and 3 bytes
		"?size=20":               "aaaaaaaaaaaaaaaaaaaa|aaaaaaaaaaaa|bbb|",
		"?size=20&end=off":       "aaaaaaaaaaaaaaaaaaaa|aaaaaaaaaaaa|bbb",
		"?size=20&whole":         "aaaaaaaaaaaaaaaaaaaa|aaaaaaaaaaaabbb\x00\x00\x00\x00\x00|",
		"?size=35&whole&end=off": "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaabbb",
	} {
		datagrams := sent(t, strings.Repeat("a", 32)+"bbb", options, "length=1", "latency=off")
		same(t, string(bytes.Join(datagrams, []byte("|"))), want)
	}
	for vars, message := range map[string]string{
		"in=udp://:0?end=off":                        "are for an output",
		"out=udp://:0?whole out_format=msgpack":      "would spoil msgpack",
		"out=udp://:0?size=67 out_format=msgpack":    "at least 68 bytes",
		"out=udp://:0 out_format=msgpack length=1e5": "?size=N",
	} {
		_, err := flowtest.Compile(relay, strings.Fields(vars)...)
		testkit.Refused(t, err, message)
	}
}

func TestRecordsKeepToTheDatagramSize(t *testing.T) {
	for _, c := range []struct {
		reader, format, data, length, options string
		most                                  int
	}{
		{"read_llrs", "s8", ramp(3000), "0", "?size=300", 300},
		{"read_llrs", "s8", ramp(3000), "10", "?size=300", 300},
		{"read_llrs", "s8", ramp(2 * 3084), "3084", "?size=9216", 9216},
		{"read_llrs", "s8", ramp(18444), "18444", "?size=8000", 8000},
		{"read_llrs", "s8", ramp(9000), "300", "", 1472},
		{"read_bits", "bits", string(testkit.RandomBits(1, 3*1001)), "1001", "?size=100", 100},
	} {
		vars := []string{"reader=" + c.reader, "length=" + c.length}
		datagrams := sent(t, c.data, c.options, append(vars, "in_format="+c.format, "out_format=msgpack")...)
		for _, d := range datagrams[:len(datagrams)-1] {
			if len(d) > c.most || !bytes.HasPrefix(d, []byte("\x96\xa8softflow")) {
				t.Fatalf("%v%s gave a datagram of %d bytes, %.20q", vars, c.options, len(d), d)
			}
		}
		records := bytes.NewReader(bytes.Join(datagrams, nil))
		start(t, relay, records, nil, append(vars, "in_format=msgpack", "out_format="+c.format)...).expect("").gave(c.data)
	}
}
