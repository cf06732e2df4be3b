package ends_test

import (
	"io"
	"net"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/softflow-fec/softflow/internal/testkit"
)

// through returns what a shipped flow on data makes of an input.
func through(t *testing.T, flow, input string, vars ...string) string {
	t.Helper()
	return start(t, flow, strings.NewReader(input), nil, vars...).expect("").out.String()
}

// overConnections returns the output of [runOverConnections].
func overConnections(t *testing.T, flow string, parts []string, vars ...string) string {
	t.Helper()
	return runOverConnections(t, flow, parts, vars...).out.String()
}

// runOverConnections gives a flow each part on a connection of its own.
func runOverConnections(t *testing.T, flow string, parts []string, vars ...string) *running {
	t.Helper()
	l, address := listener(t)
	r := start(t, flow, nil, nil, append(vars, "in="+address+"?reconnect")...)
	for _, part := range parts {
		conn := testkit.Must(l.Accept())
		testkit.Must(io.WriteString(conn, part))
		check(conn.Close())
	}
	closed(t, testkit.Must(l.Accept())) // it has read the last part
	r.drain()
	return r.expect("")
}

var streamCodes = map[string][]string{
	"conv":           {"conv"},
	"punctured conv": {"conv", "puncture=3/4"},
	"bcjr":           {"conv", "puncture=2/3", "decoder=bcjr"},
	"turbo":          {"stream", "multiplicity=1", "iterations=2"},
}

func TestAStreamDecodesAfreshOnANewConnection(t *testing.T) {
	message := string(testkit.RandomBits(1, 24000))
	for name, code := range streamCodes {
		soft := through(t, code[0]+"-encode", message, append(code[1:], "in_format=bits", "out_format=s8")...)
		got := overConnections(t, code[0]+"-decode", []string{soft[:20001], soft}, append(code[1:], "in_format=s8", "out_format=bits", "gain=4")...)
		if !strings.HasPrefix(got, message[:9000]) || !strings.HasSuffix(got, message) || len(got) > len(message)+15002 {
			t.Errorf("%s: the %d bits are not the start of the message and then all of it", name, len(got))
		}
	}
}

func TestANewConnectionMissesOnlyWhatNoneHasBrought(t *testing.T) {
	// Each record has 16 bits of a stream, in its last two bytes.
	at := func(index byte) string {
		return "\x96\xa8softflow\x01\xa4bits" + string([]byte{index}) + "\x91\x10\xc4\x02ab"
	}
	for name, c := range map[string]struct {
		parts   []string
		missing float64
	}{
		"nothing lost":    {[]string{at(0) + at(16), at(32), "", at(48)}, 0},
		"a record lost":   {[]string{at(0) + at(16), at(48)}, 16},
		"a record cut":    {[]string{at(0) + strings.TrimSuffix(at(16), "b"), at(32)}, 8},
		"a header cut":    {[]string{at(0), at(16)[:12], at(32)}, 16},
		"a record resent": {[]string{at(0) + at(16), at(16)}, 0},
		"a new sender":    {[]string{at(0) + at(16), at(0), at(32)}, 16},
	} {
		r := runOverConnections(t, "conv-encode", c.parts, "in_format=msgpack")
		if got := r.gauge("missing_total"); got != c.missing {
			t.Errorf("%s: %v missing, want %v", name, got, c.missing)
		}
	}
}

func TestPackedBitsBeginAByteAfterABreak(t *testing.T) {
	message := ramp(3000)
	soft := through(t, "conv-encode", message, "in_format=packed", "out_format=s8")
	if got := overConnections(t, "conv-decode", []string{soft[:20003], soft}, "in_format=s8", "out_format=packed"); !strings.HasSuffix(got, message) {
		t.Errorf("the %d bytes do not end with the message", len(got))
	}
}

func TestNoFrameIsSplicedFromTwoConnections(t *testing.T) {
	const frame = 1020
	frames := string(testkit.RandomBits(2, 6*frame))
	soft := through(t, "ccsds-send", frames, "out_format=s8")
	cut := len(soft) * 5 / 12 &^ 1
	same(t, overConnections(t, "ccsds-receive", []string{soft[:cut], soft[cut+2000:]}), frames[:2*frame]+frames[3*frame:])
}

// A gap of any size leaves the pattern and the interleaver in step. The decoder
// starts in a state that it cannot know, which spoils what comes first.
func TestAStreamDecodesAfterAGapOfKnownSize(t *testing.T) {
	message := string(testkit.RandomBits(3, 24000))
	for name, code := range streamCodes {
		soft := through(t, code[0]+"-encode", message, append(code[1:], "in_format=bits", "out_format=s8")...)
		for _, missing := range []int{1, 2, 3, 1001} {
			data := file(t, "gap.sigmf-data", soft[:10001]+soft[10001+missing:])
			testkit.Must(0, os.WriteFile(strings.TrimSuffix(data, "data")+"meta", []byte(`{"global": {"core:datatype": "ri8"}, "captures": [
				{"core:sample_start": 0}, {"core:sample_start": 10001, "core:global_index": `+strconv.Itoa(10001+missing)+`}]}`), 0o600))
			r := start(t, code[0]+"-decode", nil, nil, append(code[1:], "in="+data, "out_format=bits", "gain=4")...).expect("")
			if got := r.out.String(); !strings.HasPrefix(got, message[:4500]) || !strings.HasSuffix(got, message[9000:]) || r.gauge("missing_total") != float64(missing) {
				t.Errorf("%s without %d values: the %d bits do not begin and end as the message does", name, missing, len(got))
			}
		}
	}
}

func TestAStreamDecodesAfterDroppedDatagrams(t *testing.T) {
	const size, period = 8001, 3000 // bytes in a datagram; bits after which the message repeats
	message := strings.Repeat(string(testkit.RandomBits(4, period)), 4)
	soft := through(t, "conv-encode", message, "puncture=3/4", "in_format=bits", "out_format=s8")[period*4/3:][:period*4/3]
	endless := strings.Repeat(soft, 4)

	taker, stdout := io.Pipe()
	r := start(t, "conv-decode", nil, stdout, "puncture=3/4", "in=udp://:0", "in_format=s8", "out_format=bits")
	conn, sent := closed(t, testkit.Must(net.Dial("udp", r.address()))), 0
	send := func() {
		testkit.Must(io.WriteString(conn, endless[sent*size%len(soft):][:size]))
		sent++
	}
	for !strings.Contains(r.log.String(), "being dropped") {
		send()
	}
	var got transcript
	copied := make(chan error)
	go func() {
		_, err := io.Copy(&got, taker)
		copied <- err
	}()
	for had := -1; had != len(got.String()); time.Sleep(200 * time.Millisecond) {
		had = len(got.String()) // until the queue is empty
	}
	for range 3 {
		send()
	}
	r.drain()
	r.expect("")
	check(stdout.Close())
	check(<-copied)
	if out := got.String(); !strings.Contains(message, out[len(out)-2*period:len(out)-100]) {
		t.Error("the last bits are not the message's")
	}
}

func TestANewReaderOfAStreamBeginsAtAPeriod(t *testing.T) {
	const flow = `
version: 1
blocks:
  read:   {type: read_bits, format: bits}
  encode: {type: turbo_encoder, code: "1,5/7", puncture: "11,10,01", interleaver: "convolutional:5:1"}
  write:  {type: write, path: "tcp://:0?reconnect", format: bits}
edges: [read -> encode -> write]`
	in, feed := io.Pipe()
	r := start(t, flow, in, nil)
	conn := closed(t, testkit.Must(net.Dial("tcp", r.address())))
	testkit.Must(feed.Write(make([]byte, 13))) // a period is 10 bits, and gives 20
	testkit.Must(io.ReadFull(conn, make([]byte, 20)))
	check(conn.SetReadDeadline(time.Now().Add(100 * time.Millisecond)))
	if n, _ := conn.Read(make([]byte, 1)); n > 0 {
		t.Error("a part of a period was written, with which a new connection would be out of step")
	}
	check(conn.SetReadDeadline(time.Time{}))
	check(feed.Close())
	if rest := testkit.Must(io.ReadAll(conn)); len(rest) != 6 {
		t.Errorf("%d values came at the end", len(rest))
	}
	check(conn.Close())
	r.expect("")
}
